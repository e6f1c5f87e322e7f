"""The check of the members in the ground: that of a frame, which the ground loads and moves with.

stress field    each cell is in equilibrium under its loads and the tractions of the ground's own stresses
                each joint is too, with the force of its anchor
                each coefficient of the forces is within the section, and of a row's traction within its law
mechanism       a beam neither shears nor parts, and stretches only if it has a squash load
                the faces of a sheet move with it, and those of a row with its seam

Whatever is over, in equilibrium or in strength, is a residual load. A couple counts as a pair of forces, as
far apart as the length over which the ground's greatest stress would bend the member.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array, as_points
from lamodel.certificate.bounds import MOST_BEARING_FACTOR, ROUND_OFF
from lamodel.families.members import certificate as frames
from lamodel.families.members.discrete import series
from lamodel.families.members.discrete.problem import Forces, Motion
from lamodel.families.solid.certificate.margin import Residual, stress_levels
from lamodel.families.solid.certificate.operators import traction
from lamodel.families.solid.discrete.anchors import IN_PLANE
from lamodel.families.solid.discrete.extremes import FAR_RATIO
from lamodel.families.solid.discrete.fields import StressField
from lamodel.families.solid.discrete.members import MeshedMembers
from lamodel.families.solid.discrete.problem import SolidProblem

STILL = 1e-9
"""Against a strength that is out of reach, a rate below this share of the speeds is taken as a residual."""


class MemberCheck:
    def __init__(self, problem: SolidProblem, members: MeshedMembers) -> None:
        self.problem, self.members, self.chain = problem, members, members.chain

    def borne(self, field: StressField) -> Array:
        """(cells, coefficients) complex: the force of the ground on each unit of length."""
        members, degree = self.members, self.problem.stress_degree
        points = bernstein.lattice(2, degree)
        exerted = np.linalg.inv(bernstein.basis(points, degree)) @ traction(field, members.faces, 0, points)
        found = np.zeros((len(members.along), degree + 1), complex)
        np.add.at(
            found, members.cells.cell, members.cells.along_cells(exerted @ (1, 1j)) * members.shares[:, None]
        )
        return -found

    def forces(self, field: StressField) -> Forces:
        """The members' forces, on a frame whose permanent loads include the ground and the anchors."""
        members, frame, degree = self.members, self.members.frame, self.problem.stress_degree
        if field.members.shape != (len(members.along), frame.degree + 1, 3):
            raise ValueError(f"The forces of the members have the wrong shape: {field.members.shape}.")
        spread, vertex = frame.loads.spread @ series.recast(1, degree).T, frame.loads.vertex.copy()
        spread[0] += self.borne(field)
        vertex[0, members.anchored] += field.anchor_forces * members.anchors.passes
        loaded = replace(frame, loads=replace(frame.loads, spread=spread, vertex=vertex))
        return Forces(loaded, field.factor, field.members, np.zeros((*field.members.shape[:2], 0, 2)))

    def _levers(self, stress: float) -> Array:
        """(cells,) the length over which this stress would bend each. A tie's is its own."""
        with np.errstate(divide="ignore", invalid="ignore"):
            bent = np.sqrt(np.nan_to_num(self.chain.capacities[:, 1] / stress, posinf=np.inf))
        return np.maximum(np.minimum(bent, self.members.spans), self.chain.lengths)

    def residuals(self, field: StressField) -> list[Residual]:
        members, chain, forces = self.members, self.chain, self.forces(field)
        multiples, ends = np.array([1.0, field.factor]), abs(members.frame.restraints.ends)
        levers = self._levers(float(stress_levels(field).max()))
        as_forces = np.column_stack([np.ones(len(levers)), 1 / levers, np.ones(len(levers))])
        rounding = ROUND_OFF * (np.abs(field.members).max(axis=1) * as_forces).sum(axis=1)
        rounding *= self.problem.simplices.remoteness
        inside = (frames.cell_residual(forces, multiples) * as_forces[:, :2]).sum(axis=1) + rounding
        left = ends @ (frames.joint_residual(forces, multiples) / ends.power(2).sum(axis=0))
        at_ends = (left.reshape(-1, 2, 3) * as_forces[:, None, [0, 0, 1]]).sum(axis=(1, 2))
        # Taking the excess out of a coefficient leaves a load of at most twice its size along the cell.
        excess = 2 * (np.abs(field.members - chain.admitted(field.members)) * as_forces[:, None]).sum(
            axis=(1, 2)
        )
        found = [
            Residual(name, members.beside, force / members.spans, members.spans / members.size)
            for name, force in (("members", inside), ("joints", at_ends), ("criterion", excess))
        ]
        local = as_points(self.borne(field) / members.tangents[:, None])[members.rows]
        over = np.abs(local) - members.limits(np.linspace(0, 1, local.shape[1]))
        beside, areas = members.beside[members.rows], chain.lengths[members.rows] / members.size
        return [*found, Residual("interfaces", beside, np.maximum(over, 0).sum(axis=2).max(axis=1), areas)]

    def capacities(self) -> Array:
        """The stress along each member that would break it, bend it or make it slip."""
        spans, held = self.members.spans[:, None], self.members.limits(np.array([0.5]))[:, 0]
        rows = self.chain.mesh.body[self.members.rows]
        slipping = [held[rows == index].mean(axis=0) for index in np.unique(rows)]
        return np.r_[(self.chain.capacities / spans ** np.array([1, 2])).ravel(), np.ravel(slipping)]

    def motion(self, nodes: Array) -> Motion:
        """The members' mechanism. A pinned end turns as its cell does."""
        members, frame, restraints = self.members, self.members.frame, self.members.frame.restraints
        own = nodes[:, IN_PLANE] / (1, 1, members.size)
        coefficients = series.recast(members.degree, frame.degree) @ own[members.along]
        freedoms = restraints.vertices.T @ own[members.joints].ravel()
        if turning := own[members.along[:, [0, -1]], 2][restraints.pinned].tolist():
            freedoms[-len(turning) :] = turning
        return Motion(frame, coefficients, freedoms)

    def face_velocities(self, motion: Array) -> Array:
        members, moving = self.members, motion[self.members.along, :2]
        moving[members.rows] = motion[members.seams, :2]
        return members.cells.along_cells(moving[members.cells.cell])

    def slips(self, nodes: Array) -> Array:
        """(rows, coefficients, 2) the velocity of each row past its seam, along it and across."""
        members = self.members
        apart = nodes[members.along[members.rows], :2] - nodes[members.seams, :2]
        return as_points(apart @ np.array([1, 1j]) / members.tangents[members.rows, None])

    def powers(self, nodes: Array) -> tuple[Array, Array, float]:
        """What each cell dissipates in its section, and each of a row in its law; and the stray speed."""
        members, chain, motion = self.members, self.chain, self.motion(nodes)
        (rates, shear), jumps = frames.strain_rates(motion), motion.jumps()
        rates = np.hstack([rates / rates.shape[1], jumps[..., :2]])
        stray = float((shear.max(axis=1) + np.abs(jumps[..., 2]).sum(axis=1)) @ ~chain.ties)
        at_joints = (members.frame.restraints.vertices @ motion.freedoms).reshape(-1, 3) * (
            1,
            1,
            members.size,
        )
        stray += float(np.abs(nodes[members.joints][:, IN_PLANE] - at_joints).sum())

        stresses = [*self.problem.strengths.values(), *self.problem.loads.least]
        reach = FAR_RATIO * min((stress for stress in stresses if stress > 0), default=np.inf)
        still, spans = STILL * np.abs(nodes[:, :2]).max(), members.spans[:, None]
        speeds = np.abs(rates).sum(axis=1) * spans ** np.array([0, 1])
        rigid = (chain.capacities > reach * spans ** np.array([1, 2])) & (speeds <= still)
        rigid |= np.isinf(chain.capacities)
        stray += MOST_BEARING_FACTOR * float(speeds[rigid].sum())
        in_sections = frames.dissipated(members.frame, rates * ~rigid[:, None]).sum(axis=1)

        slips = np.abs(self.slips(nodes))
        limits = members.limits(bernstein.centroids(2, members.degree)[:, 1])
        stuck = (limits > reach) & (slips <= still)
        in_rows = (limits * slips * ~stuck).sum(axis=2).mean(axis=1) * chain.lengths[members.rows]
        return in_sections, in_rows, stray + float(slips[stuck].sum())

    def dissipation(self, motion: Array) -> tuple[float, float]:
        in_sections, in_rows, stray = self.powers(motion)
        return float(in_sections.sum() + in_rows.sum()) / self.members.size, stray

    def local_gap(self, field: StressField | None, motion: Array) -> tuple[Array, Array]:
        members, (gap, in_rows, _) = self.members, self.powers(motion)
        gap[members.rows] += in_rows
        if field is not None:
            gap -= frames.internal_power(self.forces(field), self.motion(motion))
            local = as_points(self.borne(field) / members.tangents[:, None])[members.rows]
            mass = bernstein.mass(2, self.problem.stress_degree, members.degree)
            resisted = np.einsum("rak,ab,rbk->r", local, mass, self.slips(motion))
            gap[members.rows] += resisted * self.chain.lengths[members.rows]
        return members.beside, gap / members.size
