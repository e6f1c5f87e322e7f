"""Places on members of which a part selects nothing."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from lamodel.errors import ModelError
from lamodel.families.checks.places import empty_side, parts_of
from lamodel.meshing.geometry.joints import Layout
from lamodel.model.model import Model
from lamodel.model.places import Along


def check_member_places(model: Model, layout: Layout) -> None:
    """Each side of a broken line must take in more of some member than a corner that it shares."""
    parts = parts_of(model)
    for part, where in parts.items():
        line = part.selector
        if not isinstance(line, Along) or len(line.points) == 2:
            continue
        bodies = [other.body for other in parts if other.selector == line]
        joints = layout.local[layout.segments[np.isin(layout.body, bodies)]]
        bends = np.array(line.points[1:-1]) - layout.origin
        at_bend = np.linalg.norm(joints[:, :, None] - bends, axis=3).min(axis=2) <= 2 * layout.tolerance
        for side in pairwise(line.points):
            on = Along(side).holds(replace(layout.outline, corners=joints.reshape(-1, 1, 2))).reshape(-1, 2)
            if not (on.all(axis=1).any() or (on & ~at_bend).any()):
                raise ModelError(f"{part}: {empty_side(side).message}", where)
