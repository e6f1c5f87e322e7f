"""The short beam through which the head of a nail or an anchor bears on the ground."""

from __future__ import annotations

import math
from itertools import count

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.base import Section
from lamodel.criteria.sections import BeamSection
from lamodel.errors import ModelError, check_choice, check_number
from lamodel.model.contents import ModelContents
from lamodel.model.figures import figure
from lamodel.model.outline import COINCIDENCE_TOLERANCE, distances
from lamodel.model.parts import Body
from lamodel.model.shapes import Line

PROBE = 1e-3
"""The share of a plate's width at which the ground is looked for on each side of it."""


def bearing_plate(
    model: ModelContents, member: Body, width: float, section: Section | None, end: str
) -> tuple[str, Line, Section]:
    """The name, the line and the section of the plate that `Model.bearing_plate` adds."""
    if not (isinstance(member, Body) and member.member):
        raise ModelError(
            f"model.bearing_plate takes a member in plane strain, such as a nail, not {member!r}."
        )
    member = model.listed(member)
    width = check_number(width, f"The width of the plate of {member.name!r}", above=0)
    fraction = float(check_choice(end, "The end of a bearing plate", ("start", "end")) == "end")
    head, near = member.shape.points(np.array([fraction, abs(fraction - 1e-6)]))
    along = _face_at(model, head, width)
    if along is None:
        along = (near - head)[::-1] * (1, -1) / math.dist(near, head)
    taken = {body.name for body in model.bodies + model.members} | {each.name for each in model.platens}
    names = (f"{member.name} plate{f' {n}' * (n > 1)}" for n in count(1))
    line = Line(*(tuple((head + way * width / 2 * along).tolist()) for way in (-1, 1)))
    return next(name for name in names if name not in taken), line, section or _stiff(member, width)


def _face_at(model: ModelContents, point: Array, width: float) -> Array | None:
    """The direction of the straight outer face that a point lies on, if there is one."""
    import shapely

    drawn = [body.shape for body in model.bodies if body.shape.mesher != "imported"]
    sides = [side for shape in drawn for polygon in shape.primitives() for side in polygon.sides]
    ends = np.array([(side.start, side.end) for side in sides if isinstance(side, Line)]).reshape(-1, 2, 2)
    if not len(ends):
        return None
    ground = shapely.union_all([figure(shape) for shape in drawn])
    for start, stop in ends[
        distances(point[None], ends)[0] <= COINCIDENCE_TOLERANCE * np.ptp(ends, axis=(0, 1)).max()
    ]:
        along = (stop - start) / math.dist(start, stop)
        offsets = (
            PROBE
            * width
            * (np.array([[-2], [2]]) * along + np.array([[[-1]], [[1]]]) * along[::-1] * (1, -1))
        )
        inside = shapely.contains_xy(ground, *np.moveaxis(point + offsets, 2, 0))
        if (inside[0] != inside[1]).all():
            return np.asarray(along)
    return None


def _stiff(member: Body, width: float) -> BeamSection:
    """A section that the member cannot bend: it holds all of its force at the plate's edge."""
    force, moment = member.criterion.capacities
    if not (isinstance(force, float) and 0 < force < math.inf):
        raise ModelError(
            f"The plate of {member.name!r} is made as strong as its member, which has no fixed axial "
            "strength. Give the plate a section, such as la.BeamSection(moment)."
        )
    return BeamSection((force * width + 2 * moment) / member.spacing)
