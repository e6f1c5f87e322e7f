"""What a family may know of collapse that is too local for a mesh, and of why a bracket stays wide."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from lamodel.families.base_certifier import Certifier, M, P, S
from lamodel.meshing.mesh import Mesh
from lamodel.result import Remark


class LocalKnowledge(Certifier[P, S, M]):
    """A part of `Family`. Every method has a default that leaves its feature out."""

    def obstacles(self, problem: P) -> list[Remark]:
        """The places at which the model fails under any load, so that no refinement is of use.

        Parameters
        ----------
        problem : problem
            As the method `problem` made it.

        Returns
        -------
        list of Remark
        """
        return []

    def trial_mechanisms(self, problem: P, sense: str) -> Iterable[M]:
        """Mechanisms that are known with no solve, each on a mesh of its own. The certificate judges them.

        Parameters
        ----------
        problem : problem
            As the method `problem` made it.
        sense : {"max", "min"}
            Which end of the safe load factors they are to bound.

        Returns
        -------
        iterable of mechanism
        """
        return ()

    def trial_divisors(self, problem: P, gap: float) -> Iterable[tuple[float, M]]:
        """The same for a factor of safety: divisors of the strength, each with a mechanism, the least first.

        Parameters
        ----------
        problem : problem
            Of the model at its full strength, with every load variable.
        gap : float
            The one that the search is to reach.

        Returns
        -------
        iterable of (float, mechanism)
            Each mechanism is on a problem of the model that is weakened by its divisor.
        """
        return ()

    def regularise(self, problem: P) -> Callable[[S], S] | None:
        """Change a problem's loads so that its load factor passes smoothly through 1 as its strength falls.

        With friction alone the factor jumps from infinity to zero. The loads must stay as they are at 1.

        Parameters
        ----------
        problem : problem
            With every load variable. It is changed in place.

        Returns
        -------
        callable or None
            It takes a stress field of the changed problem to one for the true loads. None if nothing changed.
        """
        return None

    def remarks(self, mechanism: M) -> list[Remark]:
        """What a user should know of a mechanism, with the places to mark in its picture.

        Parameters
        ----------
        mechanism : mechanism
            Of this family.

        Returns
        -------
        list of Remark
        """
        return []

    def remedy(self, problem: P, cell: int) -> str:
        """What to try when a bound is stuck in one cell, as a sentence; empty if there is nothing to say.

        Parameters
        ----------
        problem : problem
            As the method `problem` made it.
        cell : int
            A cell of its mesh.

        Returns
        -------
        str
        """
        return ""

    def refine_attachments(self, mesh: Mesh, stress: S) -> Mesh:
        """A mesh that has just been refined, with any parts that its cells do not cover refined too.

        Parameters
        ----------
        mesh : Mesh
            The finer mesh.
        stress : stress field
            On the mesh that it was refined from.

        Returns
        -------
        Mesh
            By default, `mesh`.
        """
        return mesh
