"""What a family can say of its members, as tables."""

from __future__ import annotations

from lamodel.errors import ModelError
from lamodel.families.base_certifier import M, P, S
from lamodel.families.base_local import LocalKnowledge
from lamodel.model.model import Model
from lamodel.model.parts import Body
from lamodel.table import Table


class MemberTables(LocalKnowledge[P, S, M]):
    """A part of `Family`. By default a structure has no members."""

    def members(self, model: Model) -> list[Body]:
        """The bodies that the method `forces` takes.

        Parameters
        ----------
        model : Model
            The model, in one of the family's settings.

        Returns
        -------
        list of Body
        """
        return []

    def forces(self, stress: S, member: Body) -> Table:
        """The forces along a member, for `Result.forces`.

        Parameters
        ----------
        stress : stress field
            Of this family.
        member : Body
            One of those from the method `members`.

        Returns
        -------
        Table
        """
        raise ModelError(f"{type(self).__name__} has no table of the forces along a member.")

    def earth_pressure(self, stress: S, member: Body) -> Table:
        """The pressures of the ground on a member, for `Result.earth_pressure`.

        Parameters
        ----------
        stress : stress field
            Of this family.
        member : Body
            One of those from the method `members`.

        Returns
        -------
        Table
            With no rows if no ground bears on it, as by default.
        """
        return Table([])

    def member_table(self, stress: S | None, mechanism: M | None) -> Table:
        """A row for each member, with its greatest forces and how it fails, for `Result.member_table`.

        Parameters
        ----------
        stress : stress field or None
            None if the result has none.
        mechanism : mechanism or None
            None if the result has none.

        Returns
        -------
        Table
        """
        return Table([])
