"""Whether a bracket leans on a tensile strength that ground does not have."""

from __future__ import annotations

import numpy as np

from lamodel.criteria.coulomb import MohrCoulomb, Tresca
from lamodel.criteria.mises import DruckerPrager
from lamodel.criteria.orthotropic import Orthotropic
from lamodel.families.solid.certificate.kinematic import dissipation
from lamodel.families.solid.certificate.members import MemberCheck
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.families.solid.moving_mass import only_members_move
from lamodel.meshing.locate import locate
from lamodel.model.model import Model
from lamodel.model.parts import Body

LEAST_TENSION = 0.1
"""A principal stress above this share of the cohesion is tension, and not the roughness of a coarse field."""

LEAST_TENSILE_DISSIPATION = 0.02
"""The tension matters once it holds this share of the mechanism's dissipation."""


def tension_notes(stress: StressField, mechanism: Mechanism) -> list[str]:
    """A sentence that names the soils which are in tension where they yield."""
    problem, mesh = stress.problem, mechanism.problem.mesh
    soils = [body for body in problem.model.bodies if _uncut_soil(body, problem.model)]
    if not soils or only_members_move(mechanism):
        return []
    power, middles = dissipation(mechanism), mesh.points[mesh.cells].mean(axis=1)
    total = power.sum()
    if members := mechanism.problem.members:
        nodes = mechanism.nodes[mechanism.problem.attachments[members]]
        total += MemberCheck(mechanism.problem, members).dissipation(nodes)[0]
    cells, weights = locate(problem.mesh, middles)
    positions, pulled = mechanism.problem.simplices.positions[mesh.cells].mean(axis=1), {}
    for body in soils:
        own = np.flatnonzero((mesh.body == body.index) & (cells >= 0))
        major = np.linalg.eigvalsh(stress.sample(cells[own], weights[own]))[:, -1]
        cohesion = body.criterion.strength(positions[own], problem.state)
        tensile = (major > LEAST_TENSION * cohesion) & (cohesion > 0)
        if power[own[tensile]].sum() > LEAST_TENSILE_DISSIPATION * total > 0:
            pulled[body.name] = power[own[tensile]].sum() / total
    return [
        f"The body {name!r} carries tension where it yields, in {share:.0%} of the mechanism's dissipation. "
        "Soil would crack there and carry less. To allow none, use la.MohrCoulomb(c, phi, tension=0), with "
        "phi = 0 for clay."
        for name, share in pulled.items()
    ]


def _uncut_soil(body: Body, model: Model) -> bool:
    """Whether a body stands for ground and has no cut-off. Tresca is a metal's criterion too."""
    criterion = body.criterion
    while isinstance(criterion, Orthotropic):
        criterion = criterion.base
    if isinstance(criterion, Tresca):
        endless = any(support.kind == "unbounded" for support in model.supports)
        return model.setting != "plane_stress" and bool(body.unit_weight or model.groundwater or endless)
    uncut = isinstance(criterion, MohrCoulomb) and criterion.tension is None
    return uncut or isinstance(criterion, DruckerPrager)
