"""The check of a solid's mechanism u. With pi the support function of the criterion or of the law,

    D = sum of m pi(strain_rate(u)) + sum of m pi(sym(jump(u) n)) + what interfaces and attachments dissipate
    P = integral of b . u + integral of t . u + the power of the loads on attachments
    lambda <= (D - P0) / P1

if u obeys the flow rule (each pi is finite) and moves with its supports. The sums run over Bernstein
coefficients, and m is the integral of each one's basis function. Now pi is convex in the strain rate and
concave in position, so its values there, each at the centre of mass of its basis function, add up to no less
than its integral.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.certificate import bounds
from lamodel.certificate.bounds import MOST_BEARING_FACTOR, ROUND_OFF, TOLERANCE, Certificate
from lamodel.families.solid.certificate.attachments import check_of
from lamodel.families.solid.certificate.operators import jump, strain_rate, trace
from lamodel.families.solid.discrete.anchors import IN_PLANE
from lamodel.families.solid.discrete.extremes import best_reading, stronger_twins
from lamodel.families.solid.discrete.faces import FREE
from lamodel.families.solid.discrete.fields import Mechanism
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.discrete.rigid import rigid_modes, spatial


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
    """The best certificate, by the model or by a twin of it without its far limits."""
    return _best_reading(mechanism, tolerance)[1]


def _best_reading(mechanism: Mechanism, tolerance: float) -> tuple[Mechanism, Certificate]:
    readings = (replace(mechanism, problem=twin) for twin in stronger_twins(mechanism.problem))
    return best_reading(mechanism, readings, partial(_certify, tolerance=tolerance))


def _certify(mechanism: Mechanism, tolerance: float) -> Certificate:
    """A residual is the integral of a violation of the flow rule, over that of all the deformation.

    A violation is also a residual velocity across its cell or face. The margin lets the sum of all the loads,
    and the pressure that the material there can bear, work on every one of those. At a support or an
    interface, and in a rigid body, nothing spreads a force: there it acts at the peak, on the longest lever.
    """
    problem, loads = mechanism.problem, mechanism.problem.loads
    arrays = mechanism.cells, mechanism.face_velocities, mechanism.nodes
    if not all(np.isfinite(array).all() for array in arrays):
        return bounds.not_finite("kinematic")
    if mechanism.cells[problem.simplices.on_axis(problem.mesh.cells, problem.velocity_degree)].any():
        return bounds.not_finite("kinematic")  # the radius times the velocity is not zero on the axis
    parts = list(_dissipations(mechanism))
    slipped, areas, attached = _supports(mechanism)
    powers = np.array([sum(part.power.sum() for part in parts) + attached, *_load_powers(mechanism)])
    violations = {"flow rule": 0.0, "jumps": 0.0, "interfaces": 0.0, "supports": float(slipped @ areas)}
    stray, borne = problem.leverage * float(slipped.sum() + _rounding(mechanism)), ROUND_OFF * powers[0]
    strengths = np.array([problem.strengths.get(body.index, 0.0) for body in problem.model.bodies])
    for part in parts:
        violations[part.condition] += float(part.violation.sum())
        stray += float(part.violation @ _concentration(problem, part))
        borne += MOST_BEARING_FACTOR * float(part.violation @ strengths[problem.simplices.body[part.cells]])
    motion = sum(part.motion.sum() for part in parts)
    motion += np.abs(powers[1:]) @ (1 / np.where(loads.intensity, loads.intensity, np.inf))
    residuals = {name: float(total / motion) if motion else np.inf for name, total in violations.items()}
    doubts = np.array([borne, *(stray * loads.totals())])
    measure = problem.simplices.measure
    reach = loads.intensity[0] / (loads.least[1] or np.inf)
    return bounds.kinematic_certificate(powers * measure, doubts * measure, residuals, reach, tolerance)


def _concentration(problem: SolidProblem, part: Dissipation) -> Array:
    """The stress that a load of one is allowed to cause on each cell or face."""
    simplices, rigid = problem.simplices, ~np.isin(problem.simplices.body[part.cells], [*problem.strengths])
    if part.faces is None:
        areas = simplices.section[part.cells] / simplices.dimension
        count = bernstein.count(simplices.corners, problem.rate_degree)
    else:
        areas = problem.faces.area[part.faces] * simplices.width[part.cells]
        count = bernstein.count(simplices.dimension, problem.velocity_degree)
    return np.where(rigid | (part.condition == "interfaces"), count * problem.leverage, 1) / areas


def _rounding(mechanism: Mechanism) -> float:
    """The residual velocity that rounding may hide: in each cell's own, and in the model's coordinates."""
    simplices = mechanism.problem.simplices
    radius = simplices.velocity_factor(mechanism.problem.mesh.cells, np.eye(simplices.corners)).max(axis=1)
    speeds = np.abs(mechanism.cells).max(axis=(1, 2)) / radius
    fastest = max(speeds.max(), np.abs(mechanism.nodes).max(initial=0))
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


def dissipations(mechanism: Mechanism) -> Iterator[Dissipation]:
    """Everything in the solid that dissipates: the cells, the layers on their faces, and the interfaces."""
    if any(stronger_twins(mechanism.problem)):
        mechanism = _best_reading(mechanism, TOLERANCE)[0]
    return _dissipations(mechanism)


def _dissipations(mechanism: Mechanism) -> Iterator[Dissipation]:
    problem, simplices, faces = mechanism.problem, mechanism.problem.simplices, mechanism.problem.faces
    points = bernstein.lattice(simplices.corners, problem.rate_degree)
    to_coefficients = np.linalg.inv(bernstein.basis(points, problem.rate_degree))
    for _, criterion, cells in problem.materials(problem.mesh.body):
        rate = to_coefficients @ strain_rate(mechanism, cells, points).reshape(len(cells), -1, 9)
        weights, positions = simplices.rate_weights(cells, problem.rate_degree)
        rate = (rate * (simplices.volume[cells, None] * weights)[..., None]).reshape(-1, 3, 3)
        found = criterion.dissipation(rate, positions.reshape(-1, 4), problem.state)
        yield _summed("flow rule", cells, *found, np.linalg.norm(rate, axis=(1, 2)))

    interior, contacts, on_faces = problem.interior_faces, problem.contacts, mechanism.face_velocities
    inner = faces.inner[contacts] & ~faces.far[contacts]
    yield from _layers(mechanism, interior, 0, jump(mechanism, interior))
    yield from _layers(mechanism, contacts, 0, on_faces[:, 0] - trace(mechanism, contacts, 0))
    beyond = trace(mechanism, contacts[inner], 1) - on_faces[inner, 1]
    yield from _layers(mechanism, contacts[inner], 1, beyond)
    for index in np.unique(faces.law[contacts]):
        own = faces.law[contacts] == index
        chosen, across = contacts[own], on_faces[own, 1] - on_faces[own, 0]
        cells = problem.thinner_cell(chosen)
        slip, positions = _lumped(mechanism, chosen, cells, across @ faces.frames(chosen).transpose(0, 2, 1))
        found = faces.laws[index].dissipation(slip.reshape(-1, simplices.dimension), positions)
        yield _summed("interfaces", cells, *found, np.linalg.norm(slip, axis=2), (chosen, across))


def _summed(
    condition: str, cells: Array, power: Array, violation: Array, motion: Array, on: tuple[Array, ...] = ()
) -> Dissipation:
    """Add up values by coefficient. `on` is the faces and the jumps across them, if there are any."""
    sums = (values.reshape(len(cells), -1).sum(axis=1) for values in (power, violation, motion))
    return Dissipation(condition, cells, *sums, *on)


def _lumped(mechanism: Mechanism, faces: Array, cells: Array, across: Array) -> tuple[Array, Array]:
    """Each coefficient of the jumps times its weight m, and the positions (n, 4) of their centres."""
    problem, vertices = mechanism.problem, mechanism.problem.faces.vertices[faces]
    weights, positions = problem.simplices.lumped_weights(cells, vertices, problem.velocity_degree)
    return across * (problem.faces.area[faces, None] * weights)[..., None], positions.reshape(-1, 4)


def _layers(mechanism: Mechanism, faces: Array, side: int, across: Array) -> Iterator[Dissipation]:
    """Jumps across thin layers of the material on one side of these faces."""
    problem, moving = mechanism.problem, across.any(axis=(1, 2))
    faces, across = faces[moving], across[moving]
    for _, criterion, own in problem.materials(problem.faces.bodies[faces, side]):
        cells, normal = problem.faces.cells[faces[own], side], problem.faces.normal[faces[own]]
        slip, positions = _lumped(mechanism, faces[own], cells, across[own])
        rate = (spatial(slip)[..., None] * spatial(normal)[:, None, None]).reshape(-1, 3, 3)
        found = criterion.dissipation((rate + rate.swapaxes(1, 2)) / 2, positions, problem.state)
        yield _summed("jumps", cells, *found, np.linalg.norm(slip, axis=2), (faces[own], across[own]))


def _supports(mechanism: Mechanism) -> tuple[Array, Array, float]:
    """How fast each held face leaves its support or attachment, and each attachment the motions that it can
    make; the areas of those; and the power that the attachments dissipate."""
    problem, simplices, faces = mechanism.problem, mechanism.problem.simplices, mechanism.problem.faces
    contacts, found = problem.contacts, []
    outer = np.where(faces.support[contacts, None, None] != FREE, mechanism.face_velocities[:, 1], 0)
    for attachment, nodes in problem.attachments.items():
        check, motion = check_of(problem, attachment), mechanism.nodes[nodes]
        outer[np.searchsorted(contacts, attachment.faces)] -= check.face_velocities(motion)
        found.append((*check.dissipation(motion), attachment.area))
    found += [(0.0, speed, problem.narrowest) for speed in _anchor_slips(mechanism)]
    power, forbidden, attached = np.reshape(found, (-1, 3)).T
    cells = faces.cells[contacts, 0]
    speeds = np.linalg.norm(outer, axis=2).max(axis=1) * (simplices.thickness / simplices.width)[cells]
    areas = faces.area[contacts] * simplices.width[cells]
    return np.r_[speeds, forbidden], np.r_[areas, attached], float(power.sum())


def _anchor_slips(mechanism: Mechanism) -> Array:
    """(anchors,) how fast each node leaves the platen or the rigid cell that holds it."""
    problem, anchors, simplices = mechanism.problem, mechanism.problem.anchors, mechanism.problem.simplices
    held = np.zeros((len(anchors), 3))
    for index in np.flatnonzero(anchors.faces < 0):  # by the rigid motion that fits the cell's corners
        cell = anchors.cells[index]
        modes = rigid_modes(simplices.points[simplices.cells[cell]] - anchors.points[index])[..., IN_PLANE]
        held[index] = np.linalg.lstsq(
            modes.reshape(6, 3), mechanism.sample(np.full(3, cell), np.eye(3)).ravel()
        )[0]
    for attachment, nodes in problem.attachments.items():
        own, modes = attachment.holds(anchors)
        held[own] = modes @ mechanism.nodes[nodes].ravel()
    return np.abs((mechanism.nodes[anchors.nodes][:, IN_PLANE] - held) * anchors.passes).sum(axis=1)


def _load_powers(mechanism: Mechanism) -> list[float]:
    """P0 and P1: the power of the permanent loads and of the variable ones."""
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
    return (power + np.tensordot(loads.nodal, mechanism.nodes)).tolist()
