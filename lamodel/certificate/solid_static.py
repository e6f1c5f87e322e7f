"""The check of a solid's stress field.

Each equation is evaluated at as many points of each cell or face as determine a polynomial of its degree. The
criterion is evaluated in closed form on the Bernstein coefficients, whose convex hull holds the whole field.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lamodel.certificate.report import MARGIN, TOLERANCE, Certificate
from lamodel.cones import Array
from lamodel.discrete import bernstein
from lamodel.discrete.faces import BONDED, FREE
from lamodel.discrete.fields import StressField
from lamodel.discrete.platens import rigid_modes


def slopes(points: Array, degree: int) -> Array:
    """(points, corners, coefficients): each basis function's derivatives, by the complex step."""
    return bernstein.basis(points[:, None] + 1e-30j * np.eye(points.shape[1]), degree).imag * 1e30


def certify(field: StressField) -> Certificate:
    """Residuals are stresses, over the level of the loads that the field carries."""
    loads = field.problem.loads
    if not (np.isfinite(field.coefficients).all() and np.isfinite(field.factor)):
        return Certificate("static", np.nan, {"finite": np.inf})
    errors = {"equilibrium": _equilibrium(field), **_tractions(field), "platens": _platens(field)}
    excesses = list(_excesses(field))
    errors["criterion"] = max((excess.max() for excess, _, _ in excesses), default=0)
    level = loads.level(field.factor)
    residuals = {
        name: 0.0 if error <= 0 else float(error / level) if level else np.inf
        for name, error in errors.items()
    }
    error = max(*errors.values(), 1e-13 * level) / (loads.intensity[1] or np.inf)
    slack = MARGIN * error
    if any(reserve[drawn].min() <= 1e-3 * TOLERANCE * level for _, reserve, drawn in excesses):
        # Where zero stress is on the criterion, the collapse load can grow as the root of an added strength.
        slack = max(slack, 2 * np.sqrt(error * abs(field.factor)))
    return Certificate("static", field.factor, residuals, slack=float(slack))


def blended(field: StressField) -> StressField:
    """The field and its load factor scaled back inside the criterion, if no permanent load forbids that."""
    if field.problem.loads.intensity[0] or not np.isfinite(field.coefficients).all():
        return field
    if not field.problem.loads.intensity[1]:  # with no load at all, any stress is the solver's noise
        return replace(field, coefficients=np.zeros_like(field.coefficients))
    worst = 0.0
    for excess, reserve, _ in _excesses(field):
        # Where the reserve is next to nothing, scaling does not help, and the residual must decide.
        helps = (excess > 0) & (reserve > 1e-3 * reserve.max())
        worst = max(worst, (excess[helps] / reserve[helps]).max(initial=0))
    return replace(field, factor=field.factor / (1 + worst), coefficients=field.coefficients / (1 + worst))


def _equilibrium(field: StressField) -> float:
    problem, simplices = field.problem, field.problem.simplices
    degree, dimension = problem.stress_degree, simplices.dimension
    points = bernstein.lattice(simplices.corners, degree)
    stress = problem.state.tensors(field.coefficients)
    along = np.einsum(
        "caij,cvj->cvai", stress[..., :dimension, :dimension], simplices.gradients, optimize=True
    )
    residual = np.einsum("pva,cvai->cpi", slopes(points, degree), along, optimize=True)
    force = problem.loads.body[0] + field.factor * problem.loads.body[1]
    weight = simplices.weight[simplices.cells] @ points.T
    if simplices.radius is None:
        residual += (simplices.thickness[:, None] * weight ** (degree - 1))[..., None] * force[:, None]
    else:
        radius = simplices.radius[simplices.cells] @ points.T
        residual += (radius * weight ** (degree - 2))[..., None] * force[:, None]
        hoop = stress[..., 2, 2] @ bernstein.basis(points, degree).T
        residual[..., 0] = (radius * residual[..., 0] - hoop) / simplices.breadth[:, None]
    return float((np.abs(residual).max(axis=(1, 2)) * simplices.height / simplices.breadth).max())


def contact(field: StressField, chosen: Array, side: int, points: Array) -> Array:
    """(faces, points, dimension): breadth times the traction that one side takes from beyond the face."""
    problem, simplices, faces = field.problem, field.problem.simplices, field.problem.faces
    degree, dimension, vertices = problem.stress_degree, simplices.dimension, faces.vertices[chosen]
    stress = problem.state.tensors(field.coefficients[faces.trace(chosen, side, degree)])
    traction = np.einsum("faij,fj->fai", stress[..., :dimension, :dimension], faces.normal[chosen])
    applied = points @ np.tensordot([1, field.factor], problem.loads.traction[:, chosen, side], axes=1)
    cells = faces.cells[chosen, side]
    weight = simplices.weight[vertices] @ points.T
    if simplices.radius is None:
        breadth = simplices.thickness[cells, None] * weight ** (degree - 1)
    else:
        breadth = simplices.breadth_at(cells, vertices, points) * weight ** (degree - 2)
    return (1 - 2 * side) * bernstein.basis(points, degree) @ traction - breadth[..., None] * applied


def _tractions(field: StressField) -> dict[str, float]:
    problem, simplices, faces = field.problem, field.problem.simplices, field.problem.faces
    points = bernstein.lattice(simplices.dimension, problem.stress_degree)

    def worst(chosen: Array, sides: tuple[int, ...]) -> float:
        total = np.sum([contact(field, chosen, side, points) for side in sides], axis=0)
        return float((np.abs(total) / simplices.breadth[faces.cells[chosen, :1, None]]).max(initial=0))

    slip = 0.0
    to_coefficients = np.linalg.inv(bernstein.basis(points, problem.stress_degree))
    for index in np.setdiff1d(faces.law, BONDED):
        chosen = np.flatnonzero(faces.law == index)
        breadth = simplices.breadth[faces.cells[chosen, :1, None]]
        traction = (
            to_coefficients @ contact(field, chosen, 0, points) @ faces.frames(chosen).transpose(0, 2, 1)
        )
        sites = problem.contact_sites(chosen, problem.stress_degree) / breadth
        excess = faces.laws[index].excess(
            (traction / breadth).reshape(-1, simplices.dimension), sites.reshape(-1, 4)
        )
        slip = max(slip, float(excess.max()))
    return {
        "continuity": worst(np.flatnonzero(faces.inner), (0, 1)),
        "boundary": worst(np.flatnonzero(~faces.inner & (faces.holder == FREE)), (0,)),
        "interfaces": slip,
    }


def _platens(field: StressField) -> float:
    problem, simplices, faces = field.problem, field.problem.simplices, field.problem.faces
    points, weights = bernstein.quadrature(simplices.dimension, problem.stress_degree + 1)
    worst = 0.0
    for index, plate in enumerate(problem.plates):
        modes = rigid_modes(points @ simplices.points[faces.vertices[plate.faces]] - plate.centre)
        pushed = np.einsum(
            "f,p,fpi,fpim->m", faces.area[plate.faces], weights, contact(field, plate.faces, 0, points), modes
        )
        left = plate.allowed @ (
            plate.allowed.T @ ([1, field.factor] @ problem.loads.resultant[:, index] - pushed)
        )
        worst = max(worst, float(np.abs(left / np.repeat([1, plate.reach], 3)).max() / plate.area))
    return worst


def _excesses(field: StressField) -> Iterator[tuple[Array, Array, Array]]:
    """For each body that can yield, by coefficient: how far it is outside, how far inside zero stress is, and
    whether it is in the mesh and off the axis."""
    problem, simplices = field.problem, field.problem.simplices
    for body, criterion, cells in problem.materials(simplices.body):
        if not problem.rigid[body]:
            vertices, breadth = simplices.cells[cells], simplices.breadth[cells, None, None]
            sites = simplices.broadened(simplices.sites[vertices], 1, problem.stress_degree, cells, vertices)
            sites = (sites / breadth).reshape(-1, 4)
            stress = problem.state.tensors(field.coefficients[cells] / breadth).reshape(-1, 3, 3)
            drawn = ~simplices.on_axis(vertices, problem.stress_degree) & (cells < simplices.finite)[:, None]
            excess, reserve = (
                criterion.excess(stress, sites, problem.state),
                criterion.reserve(sites, problem.state),
            )
            yield excess, reserve, drawn.ravel()
