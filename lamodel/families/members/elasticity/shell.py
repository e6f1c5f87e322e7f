"""A shell model as the segments and the joints that the elastic methods work on."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.families.members.checks.meaning import check_meaning
from lamodel.families.members.discrete.problem import MemberProblem
from lamodel.families.members.elasticity.joints import Joint
from lamodel.families.members.elasticity.segment import CASES, ZERO_ANGLE, Segment
from lamodel.meshing.generators.members import generate
from lamodel.model.model import Model
from lamodel.model.validation import check_model


@dataclass(frozen=True, eq=False)
class Shell:
    """Segments are in the order of the members, each member's from its start."""

    segments: list[Segment]
    joints: list[Joint]
    loading: Array  # (cases,) the sum of the sizes of all loads on one radian

    @staticmethod
    def of(model: Model) -> Shell:
        """Lay out a model as limit analysis does, refusing one that cannot be analysed elastically."""
        _check(model)
        problem = MemberProblem.of(model, generate(model, 1, fans=False))
        chain = problem.chain
        segments: list[Segment] = []
        inner: list[Joint] = []
        ends: dict[int, list[tuple[int, int]]] = defaultdict(list)
        hinged: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for index, vertices in enumerate(chain.layout.segments):
            cells, base = np.flatnonzero(chain.segment == index), len(segments)
            whole = _segment(problem, cells)
            parts = [whole.part(*pair) for pair in pairwise(_quadrants(whole))]
            if chain.poles[cells[0], 0]:
                parts[0] = _from_pole(parts[0])
            if chain.poles[cells[-1], 1]:
                parts[-1] = _from_pole(parts[-1].part(parts[-1].length, 0))
            segments += parts
            sides = [((i, 0), (i, 1))[:: part.sense] for i, part in enumerate(parts, base)]
            for part, (before, after) in zip(parts, pairwise(sides), strict=False):
                point = np.array(part.position(part.length))
                inner.append(Joint(point, (before[1], after[0]), np.empty((0, 3)), np.zeros((3, CASES))))
            for side, end in enumerate((sides[0][0], sides[-1][1])):
                ends[vertices[side]].append(end)
                hinged[vertices[side]] += [end] * bool(problem.restraints.pinned[cells[-side], side])
        points, held = chain.mesh.points.copy(), _held(problem)
        points[chain.mesh.cells[chain.poles], 0] = 0
        loads = problem.loads.vertex.transpose(1, 2, 0)
        joints = [Joint(points[i], tuple(ends[i]), held[i], loads[i], tuple(hinged[i])) for i in ends]
        return Shell(segments, joints + inner, problem.loads.sizes)


def _check(model: Model) -> None:
    check_model(model, variable=False)
    if model.setting != "shell":
        raise ModelError(
            f"Elastic analysis is for the setting 'shell', and {model.name!r} is in {model.setting.name!r}."
        )
    for body in model.bodies:
        if missing := [name for name in ("young", "poisson") if getattr(body.criterion, name) is None]:
            raise ModelError(
                "Elastic analysis needs Young's modulus and Poisson's ratio, and the section of "
                f"{body.name!r} has no {' and no '.join(missing)}. Give both, as in "
                "la.ShellSection(..., young=210e3, poisson=0.3).",
                body.where,
            )
    check_meaning(model)
    if not model.loads and not model.permanents:
        raise ModelError(f"The model {model.name!r} has no load. Add one with model.load(name, ...).")


def _segment(problem: MemberProblem, cells: Array) -> Segment:
    """The cells, which follow one another and share their loads, as one segment."""
    chain, first = problem.chain, cells[0]
    body, length = problem.model.bodies[chain.mesh.body[first]], float(chain.lengths[cells].sum())
    tangent, traction = chain.trace(np.zeros(1), cells[:1])[1].item(), problem.loads.traction[:, first]
    return Segment(
        name=body.name,
        section=body.criterion,
        start=chain.mesh.points[chain.mesh.cells[first, 0]],
        bearing=float(np.angle(tangent)),
        curvature=float(chain.turns[cells].sum()) / length,
        length=length,
        pressure=problem.loads.pressure[:, first],
        traction=np.column_stack([traction.real, traction.imag]),
    )


def _quadrants(segment: Segment) -> list[float]:
    """The s of the ends, and of the points between them where an arc is upright or level."""
    if not segment.curvature:
        return [0, segment.length]
    turns = math.pi / 2 * np.arange(-4, 5) - segment.bearing
    s, margin = np.sort(turns / segment.curvature), ZERO_ANGLE / abs(segment.curvature) / 2
    return [0, *s[(s > margin) & (s < segment.length - margin)], segment.length]


def _from_pole(segment: Segment) -> Segment:
    """The segment with its start exactly on the axis, and exactly level there if it nearly is."""
    bearing = segment.bearing if abs(math.sin(segment.bearing)) > ZERO_ANGLE else 0.0
    return replace(segment, start=segment.start * (0, 1), bearing=bearing)


def _held(problem: MemberProblem) -> list[Array]:
    """The directions held at each vertex. A part with no axial support is held at its lowest joint.

    Its loads balance, so that only fixes where its axial displacement is measured from.
    """
    restraints, joints = problem.restraints, problem.chain.layout.points
    held = [axes[~free] for axes, free in zip(restraints.axes, restraints.free, strict=True)]
    for _, vertices in restraints.floating:
        lowest = min(vertices[vertices < len(joints)], key=lambda i: joints[i, 1])
        held[lowest] = np.vstack([held[lowest], (0, 1, 0)])
    return held
