"""The direction of a mirror through a point of a member."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lamodel.arrays import Array
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.chain import Chain
from lamodel.model.parts import Support
from lamodel.model.places import Within

ALONG = 1e-9
"""A member within this many radians of a line runs along it."""


@dataclass(frozen=True, eq=False)
class Mirror:
    """`beside` and `named` say something of the upright line through the point, then of the level one."""

    normal: Array  # (2,) of unit length
    point: Array  # (2,)
    beside: Array  # whether the whole model lies to one side of it
    named: Array  # whether the place gives its coordinate

    @staticmethod
    def at(chain: Chain, support: Support, end: int) -> Mirror:
        """The mirror of a support at an end of a cell."""
        point, tangent = (part[0, end % 2] for part in chain.trace(series.ENDS, np.array([end // 2])))
        boxes = np.array([body.shape.bounds for body in chain.model.bodies]) - (point.real, point.imag)
        beside = np.minimum(-boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)) <= 2 * chain.layout.tolerance
        crossed = np.abs([tangent.real, tangent.imag]) > ALONG
        own = [part.selector for part in support.place.parts if part.body == chain.mesh.body[end // 2]]
        named = np.isfinite([s.low for s in own if isinstance(s, Within)]).reshape(-1, 2).any(axis=0)
        if support.normal is not None:
            normal = np.array(support.normal) / np.linalg.norm(support.normal)
        elif chain.revolved:
            normal = np.eye(2)[0 if chain.poles.ravel()[end] else 1]
        else:  # the model lies to one side of a mirror; of two such lines, take one that the member runs into
            normal = np.eye(2)[np.argmax(4 * beside + 2 * crossed + named)]
        return Mirror(normal, np.array([point.real, point.imag]), beside, np.asarray(named))
