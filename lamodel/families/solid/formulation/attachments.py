"""What an attachment adds to the static and the kinematic programme."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from scipy import sparse

from lamodel.arrays import Array
from lamodel.families.solid.discrete.attachments import Attachment
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.formulation.members import MemberFormulation
from lamodel.families.solid.formulation.platens import PlatenFormulation
from lamodel.program.builder import ProgramBuilder


class AttachmentFormulation(Protocol):
    """One attachment in both programmes. Stresses and forces are in units of `problem.scale`."""

    def add_equilibrium(
        self, builder: ProgramBuilder, traction: Array, anchored: Array
    ) -> Callable[[Array], dict[str, Array]]:
        """Static: add the rows that balance its loads, and any variables and strength of its own.

        `traction` has the columns (faces, coefficients, dimension) of what it exerts on its faces, in the
        frame of each, and `anchored` those (anchors, 3) of the forces of all the problem's anchors. It
        returns the way from a solution to those members of the `StressField` that are its own.
        """

    def freedoms(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Kinematic: what a unit of each freedom moves. That is the velocity on its faces (faces *
        coefficients * dimension, freedoms), and the motion of its nodes (6 * nodes, freedoms)."""

    def add_internal_forces(self, builder: ProgramBuilder) -> sparse.csr_array:
        """Kinematic: add variables within its strength, and return their work (freedoms, variables)."""


FORMULATIONS: dict[str, Callable[..., AttachmentFormulation]] = {
    "platens": PlatenFormulation,
    "members": MemberFormulation,
}
"""By kind. Each is called with the problem and the attachment."""


def formulation_of(problem: SolidProblem, attachment: Attachment) -> AttachmentFormulation:
    return FORMULATIONS[attachment.kind](problem, attachment)
