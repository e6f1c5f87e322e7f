"""What a sliding curved contact owes to its facets, which interlock as the true curve does not.

Along a facet the true normal turns through a small angle, to one side at one end and to the other side at the
other. A stress field that presses harder on one end so exerts a shear on the true curve, which its law may
not allow. The true body slips by R j, with j the jump across the facet and R that turn. By virtual work,

    (lower - true) P1 <= integral over the facets of t . (R j - j)

to first order in the turn, with t the field's traction. It is an estimate, since j is the faceted body's.

Facets may also jam, so that the material shears beside them where the true curve would slide. That slip is
counted too, times the amount by which the traction on the true curve exceeds the law.
"""

from __future__ import annotations

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.families.solid.certificate.kinematic import by_cell, certify, dissipations
from lamodel.families.solid.certificate.members import MemberCheck
from lamodel.families.solid.certificate.operators import traction
from lamodel.families.solid.discrete.faces import BONDED
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.meshing.locate import locate

CAUTION = 1.25
"""The estimate is multiplied by this, because interlocking facets slip less than the true curve does."""


def sliding_facets(problem: SolidProblem) -> Array:
    """The faces that stand for a curve and can slide."""
    faces = problem.faces
    return np.flatnonzero(faces.among(problem.mesh.outline.curve >= 0) & (faces.law != BONDED) & faces.finite)


def sliding_curves(problem: SolidProblem) -> Array:
    """(pieces,) whether each piece of the outline has such faces."""
    return np.isin(np.arange(len(problem.mesh.outline.curve)), problem.faces.piece[sliding_facets(problem)])


def locked_facets(problem: SolidProblem) -> Array:
    """Those with nothing on either side that can yield. However fine they are, they cannot slide round."""
    facets = sliding_facets(problem)
    facets = facets[problem.faces.member[facets] < 0]  # a member can bend
    return facets[np.append(problem.rigid, True)[problem.faces.bodies[facets]].all(axis=1)]


def local_faceting(stress: StressField, mechanism: Mechanism, of_strength: bool = False) -> Array | None:
    """(cells,) of the stress field's mesh: the share of the load factor or the strength due to facets."""
    problem, facets = stress.problem, sliding_facets(stress.problem)
    if not len(facets):
        return None
    turned, (jump, shearing) = _turned_traction(stress, facets), _motions(mechanism, problem, facets)
    points, weights = bernstein.quadrature(problem.mesh.dimension, problem.stress_degree)
    mean = weights @ _exerted(stress, facets, points)
    if of_strength:
        normal = problem.faces.normal[facets]  # friction's power is that of the pressure on the opening
        friction = -problem.faces.area[facets] @ (np.vecdot(mean, normal) * np.vecdot(jump, normal))
        whole = _shear_power(stress, mechanism) + max(friction, 0)
    else:
        whole = abs(stress.factor * certify(mechanism).powers[2]) / problem.simplices.measure
    if not whole > 0:
        return None
    sliding = np.maximum(((turned - mean) * jump).sum(axis=1), 0)
    jammed = _excess(problem, facets, turned) * np.maximum(shearing - np.linalg.norm(jump, axis=1), 0)
    shares = CAUTION * problem.faces.area[facets] * (sliding + jammed) / whole
    return np.bincount(_yielding_side(problem, facets), shares, len(problem.mesh))


def _exerted(stress: StressField, facets: Array, points: Array) -> Array:
    """(facets, points, dimension): the width times the traction, read on a side that can yield."""
    exerted = traction(stress, facets, 0, points)
    second = _yielding_side(stress.problem, facets) != stress.problem.faces.cells[facets, 0]
    if second.any():
        exerted[second] = -traction(stress, facets[second], 1, points)
    return exerted


def _turned_traction(stress: StressField, facets: Array) -> Array:
    """(facets, dimension): the mean of the width times the traction, turned from the curve to the facet."""
    problem, normal = stress.problem, stress.problem.faces.normal[facets, None]
    points, weights = bernstein.quadrature(problem.mesh.dimension, problem.stress_degree + 1)
    exerted, tilt = _exerted(stress, facets, points), _true_normals(problem, facets, points) - normal
    tilt -= normal * np.vecdot(tilt, normal)[..., None]
    turn = normal * np.vecdot(exerted, tilt)[..., None] - tilt * np.vecdot(exerted, normal)[..., None]
    return weights @ (exerted + turn)


def _excess(problem: SolidProblem, facets: Array, exerted: Array) -> Array:
    """(facets,) how far tractions, each times its width, lie outside the law."""
    faces, simplices, excess = problem.faces, problem.simplices, np.zeros(len(facets))
    width = simplices.mean_width(problem.thinner_cell(facets), faces.vertices[facets])
    sites = width[:, None] * simplices.positions[faces.vertices[facets]].mean(axis=1)
    framed = np.einsum("fij,fj->fi", faces.frames(facets), exerted)
    for index in np.unique(faces.law[facets]):
        own = faces.law[facets] == index
        excess[own] = faces.laws[index].excess(framed[own], sites[own])
    return np.maximum(excess, 0)


def _yielding_side(problem: SolidProblem, facets: Array) -> Array:
    """The cell beside each facet that is to blame: the first, unless that is rigid and there is another."""
    first, second = problem.faces.cells[facets].T
    return np.where(problem.rigid[problem.simplices.body[first]] & (second >= 0), second, first)


def _true_normals(problem: SolidProblem, facets: Array, points: Array) -> Array:
    """(facets, points, dimension): the curve's normal at barycentric points, on the side of the facet's."""
    outline, faces = problem.mesh.outline, problem.faces
    centres, across = (each[outline.curve[faces.piece[facets]], None] for each in outline.cylinders())
    radial = (points @ problem.mesh.local[faces.vertices[facets]] - centres) * across
    radial *= np.sign((radial * faces.normal[facets, None]).sum(axis=2, keepdims=True))
    return radial / np.linalg.norm(radial, axis=2, keepdims=True)


def _motions(mechanism: Mechanism, problem: SolidProblem, facets: Array) -> tuple[Array, Array]:
    """The mean jump across the law (facets, dimension), and the slip within the cells beside it.

    Each is from the nearest facet of the mechanism's mesh, which need not be that of `problem`.
    """
    from scipy.spatial import KDTree

    own, among = mechanism.problem, sliding_facets(mechanism.problem)
    mesh, vertices = own.mesh, own.faces.vertices[among]
    sides = mechanism.face_velocities[np.searchsorted(own.contacts, among)].mean(axis=2)
    middle = bernstein.lattice(mesh.dimension, 0)
    jumps = (sides[:, 1] - sides[:, 0]) / own.simplices.velocity_factor(vertices, middle)

    # Each cell that touches the curve gives its deformation to its corners there.
    areas = own.faces.area[among] * own.simplices.mean_width(own.thinner_cell(among), vertices)
    area = np.bincount(vertices.ravel(), (areas / mesh.dimension).repeat(mesh.dimension), len(mesh.local))
    touches = area[mesh.cells] > 0
    solid = [(part, part.motion) for part in dissipations(mechanism) if part.condition != "interfaces"]
    given = touches * (by_cell(mechanism, solid) / np.maximum(touches.sum(axis=1), 1))[:, None]
    shearing = (np.bincount(mesh.cells.ravel(), given.ravel())[vertices] / area[vertices]).mean(axis=1)

    nearest = KDTree(_sites(own, among)).query(_sites(problem, facets))[1]
    facing = np.vecdot(own.faces.normal[among[nearest]], problem.faces.normal[facets])
    return jumps[nearest] * np.sign(facing)[:, None], shearing[nearest]


def _sites(problem: SolidProblem, facets: Array) -> Array:
    """The middle of each, and further coordinates that tell the two faces of a member apart."""
    faces, mesh = problem.faces, problem.mesh
    sides = 0.1 * mesh.outline.size * faces.normal[facets] * (faces.twin[facets, None] >= 0)
    return np.hstack([mesh.local[faces.vertices[facets]].mean(axis=1), sides])


def _shear_power(stress: StressField, mechanism: Mechanism) -> float:
    """About the power of the shear stresses in the mechanism, which a factor of safety divides."""
    problem, total = mechanism.problem, 0.0
    mesh = problem.mesh
    cells, points = locate(stress.problem.mesh, mesh.points[mesh.cells].mean(axis=1))
    principal = np.linalg.eigvalsh(stress.sample(cells, points)[:, : mesh.dimension, : mesh.dimension])
    shear = np.where(cells >= 0, np.ptp(principal, axis=1) / 2, 0) * ~problem.rigid[mesh.body]
    for part in dissipations(mechanism):
        if part.condition != "interfaces":
            total += float(part.motion @ shear[part.cells]) * (np.sqrt(2) if part.faces is None else 1)
        else:
            total += float(part.power.sum())
    if members := problem.members:
        sections, rows, _ = MemberCheck(problem, members).powers(
            mechanism.nodes[problem.attachments[members]]
        )
        reduced = np.array([not body.unreduced for body in problem.model.members])[members.chain.mesh.body]
        total += float(sections @ reduced + rows.sum()) / members.size
    return total
