"""The check of a solid's mechanism.

Dissipation is convex in the strain rate and concave in position. So its values on the Bernstein coefficients,
each at the centre of mass of its basis function, add up to no less than its integral.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.certificate.bounds import (
    MOST_BEARING_FACTOR,
    ROUND_OFF,
    TOLERANCE,
    Certificate,
    kinematic_certificate,
    not_finite,
)
from lamodel.families.solid.certificate.static import slopes
from lamodel.families.solid.discrete.faces import FREE
from lamodel.families.solid.discrete.fields import Mechanism
from lamodel.families.solid.discrete.platens import spatial
from lamodel.families.solid.discrete.problem import SolidProblem


@dataclass(frozen=True, eq=False)
class Dissipation:
    """What some cells, or layers on their faces, dissipate."""

    condition: str
    cells: Array
    power: Array
    violation: Array  # the integral of the distance from the flow rule
    motion: Array  # the integral of the rate or the jump
    faces: Array | None = None
    jump: Array | None = None  # (faces, coefficients, dimension)


def certify(mechanism: Mechanism, tolerance: float = TOLERANCE) -> Certificate:
    """A residual is the integral of a breach of the flow rule, over that of all the deformation.

    A breach is also a stray velocity across its cell or face. The margin lets the sum of all the loads, and
    the pressure that the material there can bear, work on every one of those. At a support or an interface,
    and in a rigid body, nothing spreads a force: there it acts at the peak, and on the longest lever.
    """
    problem, loads = mechanism.problem, mechanism.problem.loads
    if not all(
        np.isfinite(part).all() for part in (mechanism.cells, mechanism.face_velocities, mechanism.platens)
    ):
        return not_finite("kinematic")
    if mechanism.cells[problem.simplices.on_axis(problem.mesh.cells, problem.velocity_degree)].any():
        return not_finite("kinematic")  # the radius times the velocity is not zero on the axis
    parts = list(dissipations(mechanism))
    powers = np.array([sum(part.power.sum() for part in parts), *_external(mechanism)])
    slipped, areas = _supports(mechanism)
    violations = dict.fromkeys(("flow rule", "jumps", "interfaces"), 0.0) | {
        "supports": float(slipped @ areas)
    }
    stray, borne = problem.leverage * float(slipped.sum() + _rounding(mechanism)), ROUND_OFF * powers[0]
    for part in parts:
        violations[part.condition] += float(part.violation.sum())
        stray += float(part.violation @ _concentration(problem, part))
        borne += MOST_BEARING_FACTOR * float(part.violation @ _strengths(problem)[part.cells])
    motion = sum(part.motion.sum() for part in parts)
    motion += np.abs(powers[1:]) @ (1 / np.where(loads.intensity, loads.intensity, np.inf))
    residuals = {
        name: float(violation / motion) if motion else np.inf for name, violation in violations.items()
    }
    doubts = np.array([borne, *(stray * loads.totals())])
    measure = problem.simplices.measure
    reach = loads.intensity[0] / (loads.least[1] or np.inf)
    return kinematic_certificate(powers * measure, doubts * measure, residuals, reach, tolerance)


def _concentration(problem: SolidProblem, part: Dissipation) -> Array:
    """The stress that a load of one is allowed to cause on each cell or face."""
    simplices, rigid = problem.simplices, problem.rigid[problem.simplices.body[part.cells]]
    if part.faces is None:
        areas = simplices.section[part.cells] / simplices.dimension
        count = len(bernstein.lattice(simplices.corners, problem.rate_degree))
    else:
        areas = problem.faces.area[part.faces] * simplices.width[part.cells]
        count = len(bernstein.lattice(simplices.dimension, problem.velocity_degree))
    return np.where(rigid | (part.condition == "interfaces"), count * problem.leverage, 1) / areas


def _strengths(problem: SolidProblem) -> Array:
    """(cells,) the typical strength of each one's body; 0 if it is rigid."""
    return np.array([problem.strengths.get(body.index, 0.0) for body in problem.model.bodies])[
        problem.simplices.body
    ]


def _rounding(mechanism: Mechanism) -> float:
    """The stray velocity that rounding may hide: in each cell's own, and in the coordinates of the model."""
    simplices = mechanism.problem.simplices
    radius = simplices.velocity_factor(mechanism.problem.mesh.cells, np.eye(simplices.corners)).max(axis=1)
    speeds = np.abs(mechanism.cells).max(axis=(1, 2)) / radius
    fastest = max(speeds.max(), np.abs(mechanism.platens).max(initial=0))
    return ROUND_OFF * float(speeds.sum() + simplices.remoteness * fastest)


def dissipation(mechanism: Mechanism) -> Array:
    """(cells,) the power that each cell dissipates, with its share of the jumps on its faces."""
    return by_cell(mechanism, [(part, part.power) for part in dissipations(mechanism)])


def deformation(mechanism: Mechanism) -> Array:
    """(cells,) the same for the strain rate and the jumps themselves, since sand dissipates nothing."""
    return by_cell(mechanism, [(part, part.motion) for part in dissipations(mechanism)])


def by_cell(mechanism: Mechanism, values: list[tuple[Dissipation, Array]]) -> Array:
    """Add values up by cell. That of a face goes half to each cell of the mesh beside it."""
    count = len(mechanism.cells)
    total = np.zeros(count)
    for part, value in values:
        sides = part.cells[:, None] if part.faces is None else mechanism.problem.faces.cells[part.faces]
        sides = np.where((sides < 0) | (sides >= count), sides[:, :1], sides)
        total += np.bincount(sides.ravel(), (value / sides.shape[1]).repeat(sides.shape[1]), count)
    return total


def strain_rate(mechanism: Mechanism, cells: Array, points: Array) -> Array:
    """(cells, points, 3, 3): the strain rate, times r^2 in axisymmetry, at barycentric points."""
    problem, simplices = mechanism.problem, mechanism.problem.simplices
    dimension, velocity = simplices.dimension, mechanism.cells[cells]
    along = np.einsum("pva,cai->cpiv", slopes(points, problem.velocity_degree), velocity, optimize=True)
    gradient = np.zeros((len(cells), len(points), 3, 3))
    gradient[..., :dimension, :dimension] = along @ simplices.gradients[cells, None]
    if simplices.radius is not None:
        flux = bernstein.basis(points, problem.velocity_degree) @ velocity
        gradient *= simplices.velocity_factor(simplices.cells[cells], points)[..., None, None]
        gradient[..., :2, 0] -= flux
        gradient[..., 2, 2] = flux[..., 0]
    return (gradient + gradient.swapaxes(-1, -2)) / 2


def dissipations(mechanism: Mechanism) -> Iterator[Dissipation]:
    """Everything that dissipates: the cells, the layers on their faces, and the interfaces."""
    problem, simplices, faces = mechanism.problem, mechanism.problem.simplices, mechanism.problem.faces
    points = bernstein.lattice(simplices.corners, problem.rate_degree)
    to_coefficients = np.linalg.inv(bernstein.basis(points, problem.rate_degree))
    for _, criterion, cells in problem.materials(problem.mesh.body):
        rate = to_coefficients @ strain_rate(mechanism, cells, points).reshape(len(cells), -1, 9)
        weights, positions = simplices.rate_weights(cells, problem.rate_degree)
        rate = (rate * (simplices.volume[cells, None] * weights)[..., None]).reshape(-1, 3, 3)
        power, violation = criterion.dissipation(rate, positions.reshape(-1, 4), problem.state)
        motion = np.linalg.norm(rate, axis=(1, 2))
        yield Dissipation(
            "flow rule",
            cells,
            _sum_by_cell(power, cells),
            _sum_by_cell(violation, cells),
            _sum_by_cell(motion, cells),
        )

    def trace(chosen: Array, side: int) -> Array:
        return mechanism.cells[faces.trace(chosen, side, problem.velocity_degree)]

    interior_faces, contacts, face_velocities = (
        problem.interior_faces,
        problem.contacts,
        mechanism.face_velocities,
    )
    inner = faces.inner[contacts] & ~faces.far[contacts]
    yield from _layers(mechanism, interior_faces, 0, trace(interior_faces, 1) - trace(interior_faces, 0))
    yield from _layers(mechanism, contacts, 0, face_velocities[:, 0] - trace(contacts, 0))
    yield from _layers(mechanism, contacts[inner], 1, trace(contacts[inner], 1) - face_velocities[inner, 1])
    for index in np.unique(faces.law[contacts]):
        own = faces.law[contacts] == index
        chosen, jump = contacts[own], face_velocities[own, 1] - face_velocities[own, 0]
        cells = problem.thinner_cell(chosen)
        slip, positions = _lumped(mechanism, chosen, cells, jump @ faces.frames(chosen).transpose(0, 2, 1))
        power, violation = faces.laws[index].dissipation(slip.reshape(-1, simplices.dimension), positions)
        power, violation = _sum_by_cell(power, cells), _sum_by_cell(violation, cells)
        yield Dissipation(
            "interfaces", cells, power, violation, np.linalg.norm(slip, axis=2).sum(axis=1), chosen, jump
        )


def _sum_by_cell(values: Array, cells: Array) -> Array:
    return values.reshape(len(cells), -1).sum(axis=1)


def _lumped(mechanism: Mechanism, faces: Array, cells: Array, jump: Array) -> tuple[Array, Array]:
    """Each coefficient of the jumps times its share of the area, and the sites (n, 4) of those shares."""
    problem = mechanism.problem
    weights, positions = problem.simplices.lumped_weights(
        cells, problem.faces.vertices[faces], problem.velocity_degree
    )
    return jump * (problem.faces.area[faces, None] * weights)[..., None], positions.reshape(-1, 4)


def _layers(mechanism: Mechanism, faces: Array, side: int, jump: Array) -> Iterator[Dissipation]:
    """Jumps across thin layers of the material on one side of these faces."""
    problem, moving = mechanism.problem, jump.any(axis=(1, 2))
    faces, jump = faces[moving], jump[moving]
    for _, criterion, own in problem.materials(problem.faces.bodies[faces, side]):
        cells = problem.faces.cells[faces[own], side]
        slip, positions = _lumped(mechanism, faces[own], cells, jump[own])
        rate = (spatial(slip)[..., None] * spatial(problem.faces.normal[faces[own]])[:, None, None]).reshape(
            -1, 3, 3
        )
        power, violation = criterion.dissipation((rate + rate.swapaxes(1, 2)) / 2, positions, problem.state)
        power, violation = _sum_by_cell(power, cells), _sum_by_cell(violation, cells)
        yield Dissipation(
            "jumps",
            cells,
            power,
            violation,
            np.linalg.norm(slip, axis=2).sum(axis=1),
            faces[own],
            jump[own],
        )


def _supports(mechanism: Mechanism) -> tuple[Array, Array]:
    """How fast each outer skin leaves the ground or platen that it stands for, and each platen the motions
    that it is allowed; and the areas of those."""
    problem, simplices, faces = mechanism.problem, mechanism.problem.simplices, mechanism.problem.faces
    contacts, strays = problem.contacts, []
    outer = np.where(faces.support[contacts, None, None] != FREE, mechanism.face_velocities[:, 1], 0)
    for index, (plate, motion) in enumerate(zip(problem.plates, mechanism.platens, strict=True)):
        outer[faces.support[contacts] == index] -= problem.platen_modes(plate) @ motion
        strays.append(np.linalg.norm(motion - plate.allowed @ (plate.allowed.T @ motion)))
    cells = faces.cells[contacts, 0]
    speeds = np.linalg.norm(outer, axis=2).max(axis=1) * (simplices.thickness / simplices.width)[cells]
    areas = faces.area[contacts] * simplices.width[cells]
    return np.r_[speeds, strays], np.r_[areas, [plate.area for plate in problem.plates]]


def _external(mechanism: Mechanism) -> list[float]:
    """The power of the permanent loads and of the variable ones."""
    problem, simplices, faces = mechanism.problem, mechanism.problem.simplices, mechanism.problem.faces
    degree, loads, contacts = problem.velocity_degree, problem.loads, problem.contacts
    cells = np.arange(len(problem.mesh))
    points, weights = bernstein.quadrature(simplices.corners, degree)
    mean = weights @ bernstein.basis(points, degree) @ mechanism.cells
    power = (loads.body[:, cells] * mean).sum(axis=2) @ (simplices.volume * simplices.thickness)[cells]
    points, weights = bernstein.quadrature(simplices.dimension, degree + 1)
    for side in (0, 1):
        velocity = bernstein.basis(points, degree) @ mechanism.face_velocities[:, side]
        areas = faces.area[contacts] * simplices.thickness[faces.cells[contacts, side]]
        power += (points @ loads.traction[:, contacts, side] * velocity).sum(axis=3) @ weights @ areas
    return (power + (loads.resultant * mechanism.platens).sum(axis=(1, 2))).tolist()
