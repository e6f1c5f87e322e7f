"""The short beam through which the head of a nail or an anchor bears on the ground."""

from __future__ import annotations

import math
from itertools import count

import numpy as np

from lamodel.arrays import Array, as_points
from lamodel.criteria.base import Section
from lamodel.criteria.sections import BeamSection
from lamodel.criteria.ties import Tie
from lamodel.errors import ModelError, check_choice, check_number
from lamodel.model.contents import ModelContents
from lamodel.model.figures import figure
from lamodel.model.outline import COINCIDENCE_TOLERANCE, distances
from lamodel.model.parts import Body
from lamodel.model.shapes import Arc, Line, Member
from lamodel.variables import varies

PROBE = 1e-3
"""The share of a plate's width at which the ground is looked for on each side of it."""


def bearing_plate(
    model: ModelContents, member: Body, width: float, section: Section | None, end: str
) -> tuple[str, Member, Section]:
    """The name, the line and the section of the plate that `Model.bearing_plate` adds."""
    if not (isinstance(member, Body) and member.member):
        raise ModelError(
            f"model.bearing_plate takes a member in plane strain, such as a nail, not {member!r}."
        )
    member = model.listed(member)
    if not model.bodies:
        raise ModelError(
            f"The plate of {member.name!r} lies along the face of the ground, and the model has no ground "
            "yet. Add the ground first."
        )
    width = check_number(width, f"The width of the plate of {member.name!r}", above=0)
    fraction = float(check_choice(end, "The end of a bearing plate", ("start", "end")) == "end")
    head, near = member.shape.points(np.array([fraction, abs(fraction - 1e-6)]))
    square = (near - head)[::-1] * (1, -1) / math.dist(near, head)
    line = _on_face(model, head, width) or _straight(head, square, width)
    taken = {body.name for body in model.bodies + model.members} | {each.name for each in model.platens}
    names = (f"{member.name} plate{f' {n}' * (n > 1)}" for n in count(1))
    return next(name for name in names if name not in taken), line, section or _stiff(member, width)


def _on_face(model: ModelContents, point: Array, width: float) -> Member | None:
    """The plate along the outer face that a point lies on, straight or curved, if there is one."""
    import shapely

    drawn = [body.shape for body in model.bodies if body.shape.mesher != "imported"]
    sides = [side for shape in drawn for polygon in shape.primitives() for side in polygon.sides]
    if not sides:
        return None
    tolerance = COINCIDENCE_TOLERANCE * np.ptp([side.bounds for side in sides], axis=(0, 1)).max()
    ground = shapely.union_all([figure(shape) for shape in drawn])
    for side in sides:
        if (along := _tangent(side, point, tolerance)) is None:
            continue
        offsets = np.array([[-2], [2]]) * along + np.array([[[-1]], [[1]]]) * along[::-1] * (1, -1)
        inside = shapely.contains_xy(ground, *np.moveaxis(point + PROBE * width * offsets, 2, 0))
        if (inside[0] != inside[1]).all():
            return _curved(side, point, width) if isinstance(side, Arc) else _straight(point, along, width)
    return None


def _tangent(side: Member, point: Array, tolerance: float) -> Array | None:
    """The direction of a side at a point, if that is on it."""
    if not isinstance(side, Arc):
        on = distances(point[None], np.array([(side.start, side.end)]))[0, 0] <= tolerance
        return np.subtract(side.end, side.start) / side.length if on else None
    ray, middle = ((at - side.centre) @ (1, 1j) for at in (point, side.points(0.5)))
    beyond = (abs(np.angle(ray / middle)) - abs(side.sweep) / 2) * side.radius
    on = max(abs(abs(ray) - side.radius), beyond) <= tolerance
    return np.array([-ray.imag, ray.real]) / abs(ray) if on else None


def _straight(middle: Array, along: Array, width: float) -> Line:
    return Line(*(tuple((middle + way * width / 2 * along).tolist()) for way in (-1, 1)))


def _curved(face: Arc, middle: Array, width: float) -> Arc:
    if width >= math.pi * face.radius:
        raise ModelError(
            f"A plate {width:g} wide would go over half way round its face, whose radius is "
            f"{face.radius:g}. Make it narrower, or draw a lining."
        )
    turns = np.exp(0.5j * width / face.radius * np.array([-1, 1]))
    start, end = (face.centre + as_points((middle - face.centre) @ (1, 1j) * turns)).tolist()
    return Arc(tuple(start), tuple(end), face.centre)


def _stiff(member: Body, width: float) -> BeamSection:
    """A section that the member cannot bend: it holds all of its force at the plate's edge."""
    section = member.criterion
    if isinstance(section, Tie) and varies(section):  # the greater of the two would not be linear
        force, moment = section.tension + section.compression, 0.0
    else:
        force, moment = section.capacities
    if not (varies(force) or 0 < force < math.inf):
        raise ModelError(
            f"The plate of {member.name!r} is made as strong as its member, which has no finite axial "
            "strength. Give the plate a section, such as la.BeamSection(moment)."
        )
    return BeamSection((force * width + 2 * moment) / member.spacing)
