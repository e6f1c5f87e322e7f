"""Whether a shell is thin enough for its theory."""

from __future__ import annotations

import warnings

import numpy as np

from lamodel.model.model import Model
from lamodel.model.shapes import Arc, Member

THIN = 0.1
"""The greatest thickness, as a fraction of the radius of a wall or the diameter of a plate."""

KNUCKLE = 0.25
"""The greatest thickness, as a fraction of the radius to which a meridian is bent."""


def thick_walls(model: Model) -> list[str]:
    """A sentence for each wall that is too thick."""
    return [
        f"The wall {body.name!r} is too thick for thin-shell theory: {body.criterion.thickness:g}, where "
        f"{limit:.3g} is the most. The figures are for the theory, not for that wall; model it as a solid in "
        "the setting 'axisymmetric'."
        for body in model.bodies
        if body.criterion.thickness > 1.001 * (limit := _thickest(body.shape))
    ]


def warn_if_thick(model: Model) -> None:
    for sentence in thick_walls(model):
        warnings.warn(sentence, stacklevel=2)


def _thickest(member: Member) -> float:
    points = member.points(np.linspace(0, 1, 201))
    steps, radii = np.diff(points, axis=0), np.maximum(points[1:, 0], points[:-1, 0])
    upright = np.maximum(np.abs(steps[:, 1]) / np.linalg.norm(steps, axis=1), 1e-9)
    limit = THIN * float(min((radii / upright).max(), 2 * radii.max()))
    if isinstance(member, Arc):
        return min(limit, (THIN if abs(member.centre[0]) < 1e-6 * member.radius else KNUCKLE) * member.radius)
    return limit
