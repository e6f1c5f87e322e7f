"""The static programme of a solid. See "The discrete programmes" in docs/theory.md.

The unknown s = w sigma, the width times the effective stress, is a polynomial in each cell and extension
element. Each load is its permanent part plus lambda times its variable part. Maximise lambda subject to

    div s + w b = 0                        in each cell
    sum over both sides of (s n - w t) = 0 on each inner face
    s n - w t = 0                          on each free face
    s n - w t = w c,  c within the law     on each interface, roller or attachment
    s within w K                           for the criterion K

and the equilibrium of each attachment and rigid block under its tractions c. Every line holds for each
Bernstein coefficient. A rigid cell has no stress.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from lamodel import bernstein
from lamodel.arrays import Array
from lamodel.cones import ZERO
from lamodel.families.formulation import Formulation
from lamodel.families.solid.discrete.extremes import without_traces
from lamodel.families.solid.discrete.faces import ATTACHED, BONDED, ROLLER
from lamodel.families.solid.discrete.fields import StressField
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.discrete.unconfined import stress_free
from lamodel.families.solid.formulation import blocks
from lamodel.families.solid.formulation.attachments import formulation_of
from lamodel.families.solid.formulation.operators import (
    anchor_units,
    balance,
    divergence,
    radial_divergence,
    traction,
)
from lamodel.families.solid.formulation.transfer import moved_cells, prolong_stress
from lamodel.program.builder import LOAD_FACTOR, ProgramBuilder

CONTACT_ROWS = "contact", "contact_beyond"
"""Those that give the traction on a contact: from its first side, or if that is rigid, from its second."""


def static(problem: SolidProblem) -> Formulation:
    """The variables are the coefficients of width times stress, over the cell's width and the scale."""
    programme = _Static(without_traces(problem))
    programme.equilibrium()
    programme.continuity()
    programme.contacts()
    programme.criteria()

    def field(x: Array, _: dict[str, Array]) -> StressField:
        return replace(programme.field(x), problem=problem)

    def start(coarse: StressField) -> tuple[Array, dict[str, Array], Array] | None:
        if (found := prolong_stress(coarse, problem)) is None:
            return None
        doubtful = moved_cells(problem.mesh, coarse.problem.mesh)
        doubtful[problem.extension.parent_cell] = True
        return programme.variables(found), {}, doubtful

    return Formulation(programme.builder, problem.unit, field, start)


class _Static:
    def __init__(self, problem: SolidProblem) -> None:
        self.problem, self.simplices, self.faces = problem, problem.simplices, problem.faces
        self.degree, self.every = problem.stress_degree, np.arange(len(self.simplices.cells))
        self.builder = ProgramBuilder(dense_fill=self.simplices.dimension == 3)
        self.balance = partial(balance, self.builder, problem)
        simplices, faces, yields = self.simplices, self.faces, problem.blocks.yielding_sides
        shape = bernstein.count(simplices.corners, self.degree), len(problem.state.basis)
        self.yielding = np.flatnonzero(~problem.blocks.rigid)
        self.stress = np.zeros((len(self.every), *shape), int)
        self.stress[self.yielding] = self.builder.add_variables(
            "stress", simplices.owner[self.yielding], *shape
        )
        # With no cone where only zero could be in it, the programme has an interior, as solvers need.
        self.idle = stress_free(problem, self.degree) | simplices.on_axis(simplices.cells, self.degree)

        limited = ((faces.law != BONDED) | (faces.support == ATTACHED)) & yields.any(axis=1)
        self.held = np.union1d(np.flatnonzero(limited), problem.blocks.contacts)
        owners = simplices.owner[faces.cells[self.held, 0]]
        count = bernstein.count(simplices.dimension, self.degree)
        self.contact = self.builder.add_variables("traction", owners, count, simplices.dimension)
        self.hard = np.searchsorted(self.held, problem.blocks.hard)
        hinged = (faces.law > ROLLER) & (faces.member < 0)
        self.hinged = self.hard[hinged[problem.blocks.hard] & (simplices.radius is None)]
        self.spread = self.contact.copy()  # what the law limits
        self.spread[self.hinged], self.hinges = blocks.add_hinges(
            self.builder, owners[self.hinged], self.contact[self.hinged], self.degree
        )
        self.anchored = self.builder.add_variables("anchor_force", problem.anchors.cells, 3)
        self.readers: list[Callable[[Array], dict[str, Array]]] = []

    def field(self, x: Array) -> StressField:
        problem, hard = self.problem, self.problem.blocks.hard
        unit = problem.scale * self.simplices.width[:, None, None]
        coefficients = x[self.stress] * unit
        coefficients[problem.blocks.rigid] = 0
        hinges = np.zeros((len(self.held), *self.hinges.shape[1:]))
        hinges[self.hinged] = x[self.hinges]
        contacts = np.hstack([x[self.spread[self.hard]], hinges[self.hard]]) @ self.faces.frames(hard)
        factor = problem.unit * float(x[LOAD_FACTOR])
        own = {name: values for read in self.readers for name, values in read(x).items()}
        own["anchor_forces"] = x[self.anchored] * anchor_units(problem)
        return StressField(problem, factor, coefficients, contacts * unit[self.faces.cells[hard, 0]], **own)

    def variables(self, field: StressField) -> Array:
        """The inverse of `field`."""
        problem, hard, dimension = self.problem, self.problem.blocks.hard, self.simplices.dimension
        x, unit = np.zeros(self.builder.size), problem.scale * self.simplices.width[:, None, None]
        x[LOAD_FACTOR] = field.factor / problem.unit
        x[self.stress[self.yielding]] = (field.coefficients / unit)[self.yielding]
        contacts = (
            field.contacts / unit[self.faces.cells[hard, 0]] @ self.faces.frames(hard).transpose(0, 2, 1)
        )
        x[self.spread[self.hard]] = contacts[:, :-dimension]
        x[self.hinges] = contacts[np.isin(self.hard, self.hinged), -dimension:]
        for rows in self.builder.rows:
            if rows.name in ("hinges", *CONTACT_ROWS):  # they give the tractions, in orthonormal frames
                traction = self.contact.ravel()
                x[traction] -= (rows.matrix @ x + rows.offset) @ rows.matrix[:, traction]
        return x

    def equilibrium(self) -> None:
        """div s + w b = 0. In axisymmetry the radial equation is multiplied by r, to be a polynomial."""
        problem, simplices, degree, own = self.problem, self.simplices, self.degree, self.yielding
        force = problem.loads.body.transpose(1, 0, 2)[:, None]  # (cells, 1, case, dimension)
        force = simplices.times_width(force, 0, degree - 1, self.every, simplices.cells)
        force = np.moveaxis(force * (simplices.height / simplices.width)[:, None, None, None], 2, 0)
        columns, terms = (part[own] for part in divergence(problem, self.stress))
        if simplices.radius is None:
            self.balance("equilibrium", [(columns, terms)], force[:, own])
            return
        self.balance("axial_equilibrium", [(columns, terms[:, :, 1:])], force[:, own, :, 1:])
        radius = simplices.radius[simplices.cells] / simplices.width[:, None]
        radial = np.array([bernstein.times_linear(case[..., 0], radius, degree - 1) for case in force])
        columns, terms = (part[own] for part in radial_divergence(problem, self.stress, radius))
        self.balance("radial_equilibrium", [(columns, terms)], radial[:, own])

    def _applied(self, chosen: Array, side: int) -> Array:
        """(2, faces, coefficients, dimension): w t on one side, over the width of the first side."""
        cells, vertices = self.faces.cells[chosen], self.faces.vertices[chosen]
        applied = np.moveaxis(self.problem.loads.traction[:, chosen, side], 0, 2)
        applied = self.simplices.times_width(applied, 1, self.degree, cells[:, side], vertices)
        return np.moveaxis(applied, 2, 0) / self.simplices.width[cells[:, 0], None, None]

    def continuity(self) -> None:
        """s n - w t sums to zero over the sides of each inner face, and of each free one."""
        faces, free = self.faces, self.faces.free & ~self.faces.on_axis
        for name, mask, sides in (("continuity", faces.inner, (0, 1)), ("boundary", free, (0,))):
            chosen = np.flatnonzero(mask & ~self.problem.blocks.rigid_sides.any(axis=1))
            terms = [traction(self.problem, self.stress, chosen, side) for side in sides]
            self.balance(name, terms, -np.sum([self._applied(chosen, side) for side in sides], axis=0))

    def contacts(self) -> None:
        """s n - w t = w c, with c in the face's own frame, and balanced by its block or attachment."""
        problem, held = self.problem, self.held
        first, second = problem.blocks.yielding_sides[held].T
        unloaded = np.zeros(self.contact.shape[:2], bool)
        for side, (name, own) in enumerate(zip(CONTACT_ROWS, (first, second & ~first), strict=True)):
            frames = (2 * side - 1) * self.faces.frames(held[own]).transpose(0, 2, 1)
            terms = [
                traction(problem, self.stress, held[own], side),
                (self.contact[own, :, None], frames[:, None]),
            ]
            self.balance(name, terms, -self._applied(held[own], side))
        for side, own in enumerate((first, second)):
            idle = self.idle[self.faces.trace(held[own], side, self.degree)]
            unloaded[own] |= idle & ~self._applied(held[own], side).any(axis=(0, 3))
        self._laws(~unloaded)
        for attachment in problem.attachments:
            columns = self.contact[np.searchsorted(held, attachment.faces)]
            formulation = formulation_of(problem, attachment)
            self.readers.append(formulation.add_equilibrium(self.builder, columns, self.anchored))
        columns = self.contact[np.searchsorted(held, problem.blocks.contacts)]
        blocks.add_equilibrium(self.builder, problem, columns, self.anchored)

    def _laws(self, loaded: Array) -> None:
        """c is within its law, at the coefficients where it need not be zero."""
        problem, simplices, held, dimension = (
            self.problem,
            self.simplices,
            self.held,
            self.simplices.dimension,
        )
        cells = self.faces.cells[held, 0]
        positions = problem.weighted_positions(
            problem.thinner_cell(held), self.faces.vertices[held], self.degree
        )
        positions = positions / simplices.width[cells, None, None] / problem.scale
        for index, law, own in problem.laws(held):
            face, coefficient = np.nonzero(loaded[own])
            face, domain = own[face], law.domain(dimension)
            columns, sites = self.spread[face, coefficient], positions[face, coefficient]
            self.builder.add_domain(f"law_{index}", domain, columns, simplices.owner[cells[face]], sites)
            hinged = np.isin(self.hinged, own)
            columns, owners = (
                self.hinges[hinged].reshape(-1, dimension),
                cells[self.hinged[hinged]].repeat(dimension),
            )
            self.builder.add_domain(f"hinge_law_{index}", domain, columns, owners, np.zeros((len(owners), 4)))

    def criteria(self) -> None:
        """Each coefficient of s lies in w K, or is zero where nothing else could."""
        problem, simplices = self.problem, self.simplices
        positions = problem.weighted_positions(self.every, simplices.cells, self.degree)
        positions /= problem.scale * simplices.width[:, None, None]
        owners = np.broadcast_to(simplices.owner[:, None], self.idle.shape)
        for body, criterion, _ in problem.materials(simplices.body):
            kept = (simplices.body == body)[:, None] & ~self.idle
            name, domain = f"strength_{body}", criterion.domain(problem.state)
            self.builder.add_domain(name, domain, self.stress[kept], owners[kept], positions[kept])
        columns = self.stress[self.idle & ~problem.blocks.rigid[:, None]]
        self.builder.add_rows("idle", ZERO, [(columns[..., None], 1.0)], np.zeros(columns.shape))
