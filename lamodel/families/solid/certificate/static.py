"""The check of a solid's stress field s = w sigma, the width times the effective stress.

    equilibrium    div s + w b = 0                           in each cell and extension element
    continuity     sum over both sides of (s n - w t) = 0    on each inner face
    boundary       s n - w t = 0                             on each free face
    interfaces     s n - w t within w times the law          on each interface or roller
    criterion      s within w K

These are for the cells that can yield. Rigid blocks and attachments add their own.

An equation is evaluated at as many points of each cell or face as determine a polynomial of its degree. The
criterion is evaluated in closed form on the Bernstein coefficients, whose convex hull holds the whole field.
What is left over is judged in its own cell, and sets the `margin`.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.certificate import bounds
from lamodel.certificate.bounds import RAY_MULTIPLE, TOLERANCE, Certificate
from lamodel.families.solid.certificate.attachments import check_of
from lamodel.families.solid.certificate.blocks import block_residual
from lamodel.families.solid.certificate.margin import Excess, Residual, margins, stress_levels
from lamodel.families.solid.certificate.operators import divergence, hard_contacts, traction
from lamodel.families.solid.discrete.extremes import weaker_twins, without_traces
from lamodel.families.solid.discrete.faces import BONDED
from lamodel.families.solid.discrete.fields import StressField
from lamodel.fields import changed, members_of, scale_field


def certify(stress: StressField, tolerance: float = TOLERANCE) -> Certificate:
    """The best certificate, by the model or by a twin of it without its traces of strength."""
    if not all(np.isfinite(getattr(stress, name)).all() for name in members_of(stress).values()):
        return bounds.not_finite("static")
    problems = stress.problem, *weaker_twins(stress.problem, stress.factor)
    return min((_certify(changed(stress, problem=each), tolerance) for each in problems), key=bounds.weakness)


def _certify(stress: StressField, tolerance: float) -> Certificate:
    """Residuals are stresses, over the stress or the strength of the cell that they lie in."""
    residuals, excesses = list(_residuals(stress)), list(_excesses(stress))
    scales = np.maximum(stress_levels(stress), stress.problem.loads.least_level(stress.factor))
    for excess in excesses:
        strength = min(excess.strength, stress.problem.loads.level(stress.factor))
        scales[excess.cells] = np.maximum(scales[excess.cells], strength)
    judged = _relative_residuals(residuals, excesses, scales)
    attached = [check_of(stress.problem, each).capacities() for each in stress.problem.attachments]
    found = margins(stress, residuals, excesses, np.concatenate([[], *attached]))
    return bounds.static_certificate(stress.factor, judged, *found, tolerance)


def recession(ray: StressField) -> float:
    """How far, relatively, a field is from carrying the variable loads at any multiple of itself."""
    far = scale_field(ray, RAY_MULTIPLE)
    scales = np.maximum(stress_levels(far), abs(far.factor) * ray.problem.loads.least[1])
    return max(_relative_residuals(list(_residuals(far)), list(_excesses(far)), scales).values())


def _relative_residuals(residuals: list[Residual], excesses: list[Excess], scales: Array) -> dict[str, float]:
    judged = dict.fromkeys(
        ("equilibrium", "continuity", "boundary", "interfaces", "platens", "criterion"), 0.0
    )
    parts = [(r.condition, r.stress, scales[r.cells].max(axis=1)) for r in residuals]
    parts += [("criterion", e.outside.max(axis=1), scales[e.cells]) for e in excesses]
    for condition, errors, own in parts:
        judged[condition] = float(np.maximum(judged.get(condition, 0.0), bounds.relative(errors, own)))
    return judged


def scale_to_yield(stress: StressField) -> StressField:
    """The field and its load factor scaled back inside the criterion, if no permanent load forbids that."""
    if stress.problem.loads.intensity[0] or not np.isfinite(stress.coefficients).all():
        return stress
    if not stress.problem.loads.intensity[1]:  # with no load at all, any stress is the solver's noise
        return changed(scale_field(stress, 0.0), factor=stress.factor)
    worst = 0.0
    for excess in _excesses(changed(stress, problem=without_traces(stress.problem))):
        # Where the reserve is next to nothing, scaling does not help, and the residual must decide.
        helps = (excess.outside > 0) & (excess.reserve > 1e-3 * excess.reserve.max())
        worst = max(worst, (excess.outside[helps] / excess.reserve[helps]).max(initial=0))
    return scale_field(stress, 1 / (1 + worst))


def _residuals(field: StressField) -> Iterator[Residual]:
    yield _equilibrium(field)
    yield from _tractions(field)
    if field.problem.blocks.count:
        yield block_residual(field)
    for attachment in field.problem.attachments:
        yield from check_of(field.problem, attachment).residuals(field)


def _equilibrium(field: StressField) -> Residual:
    problem, simplices, degree = field.problem, field.problem.simplices, field.problem.stress_degree
    points = bernstein.lattice(simplices.corners, degree)
    residual = divergence(field, points)
    force = problem.loads.body[0] + field.factor * problem.loads.body[1]
    weight = simplices.weight[simplices.cells] @ points.T
    if simplices.radius is None:
        residual += (simplices.thickness[:, None] * weight ** (degree - 1))[..., None] * force[:, None]
    else:
        radius = simplices.radius[simplices.cells] @ points.T
        residual += (radius * weight ** (degree - 2))[..., None] * force[:, None]
        hoop = problem.state.tensors(field.coefficients)[..., 2, 2] @ bernstein.basis(points, degree).T
        residual[..., 0] = (radius * residual[..., 0] - hoop) / simplices.width[:, None]
    error = np.abs(residual).max(axis=(1, 2)) * simplices.height / simplices.width
    error[problem.blocks.rigid] = 0
    return Residual("equilibrium", np.arange(len(error))[:, None], error, simplices.section)


def _tractions(field: StressField) -> Iterator[Residual]:
    problem, simplices, faces = field.problem, field.problem.simplices, field.problem.faces
    points = bernstein.lattice(simplices.dimension, problem.stress_degree)
    width = simplices.width[faces.cells[:, 0]]
    beside = np.where(faces.inner[:, None], faces.cells, faces.cells[:, :1])
    for condition, mask, sides in (("continuity", faces.inner, (0, 1)), ("boundary", faces.free, (0,))):
        chosen = np.flatnonzero(mask & ~problem.blocks.rigid_sides.any(axis=1))
        total = np.sum([traction(field, chosen, side, points) for side in sides], axis=0)
        error = np.abs(total).max(axis=(1, 2)) / width[chosen]
        yield Residual(condition, beside[chosen], error, (faces.area * width)[chosen])

    chosen, dimension = np.flatnonzero(faces.law != BONDED), simplices.dimension
    contact = np.linalg.inv(bernstein.basis(points, problem.stress_degree)) @ traction(
        field, chosen, 0, points
    )
    hinges, hard = np.zeros((len(chosen), dimension, dimension)), np.isin(chosen, problem.blocks.hard)
    contact[hard], hinges[hard] = hard_contacts(field, chosen[hard])
    contact = np.hstack([contact, hinges]) @ faces.frames(chosen).transpose(0, 2, 1)
    cells, error = problem.thinner_cell(chosen), np.zeros(len(chosen))
    positions = problem.weighted_positions(cells, faces.vertices[chosen], problem.stress_degree)
    positions = np.pad(positions, [(0, 0), (0, dimension), (0, 0)])  # a corner has no area for an adhesion
    for index in np.unique(faces.law[chosen]):
        own = faces.law[chosen] == index
        excess = faces.laws[index].excess(contact[own].reshape(-1, dimension), positions[own].reshape(-1, 4))
        error[own] = np.maximum(excess.reshape(own.sum(), -1).max(axis=1), 0)
    yield Residual("interfaces", beside[chosen], error / width[chosen], (faces.area * width)[chosen])


def _excesses(field: StressField) -> Iterator[Excess]:
    problem, simplices = field.problem, field.problem.simplices
    for body, criterion, cells in problem.materials(simplices.body):
        if not problem.rigid[body]:
            vertices, width = simplices.cells[cells], simplices.width[cells, None, None]
            positions = problem.weighted_positions(cells, vertices, problem.stress_degree) / width
            positions = positions.reshape(-1, 4)
            stress = problem.state.tensors(field.coefficients[cells] / width).reshape(-1, 3, 3)
            drawn = ~simplices.on_axis(vertices, problem.stress_degree) & (cells < simplices.finite)[:, None]
            outside = criterion.excess(stress, positions, problem.state).reshape(drawn.shape)
            reserve = criterion.reserve(positions, problem.state).reshape(drawn.shape)
            yield Excess(body, cells, outside, reserve, drawn, problem.strengths[body])
