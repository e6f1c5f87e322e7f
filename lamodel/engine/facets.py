"""How far a bracket for a faceted body may be from the true one, where a curved contact slides."""

from __future__ import annotations

from lamodel.families.registry import family_of
from lamodel.result import Proof

FACET_SHARE = 0.5
"""A run has converged only if the facets add no more than this share of the gap that was asked for."""

LEAST_NOTED = 1e-5
"""Facets that add less than this share do not slide, but for the solver's noise."""

TOO_FEW_FACETS = (
    "The bracket holds for the faceted body, but the curved one may carry less than the gap allows"
)


def facet_share(static: Proof | None, kinematic: Proof | None, of_strength: bool = False) -> float:
    """The estimated share of the static bound that facets add: of a load factor or a factor of safety."""
    if not (static and kinematic):
        return 0.0
    family = family_of(static.field.problem.model)
    shares = family.local_faceting(static.stress, kinematic.field, of_strength)
    return 0.0 if shares is None else float(shares.sum())


def facet_notes(share: float, quantity: str) -> list[str]:
    if share < LEAST_NOTED:
        return []
    amount = f"about {float(f'{100 * share:.2g}'):g}%" if share < 0.5 else "much or all"
    return [
        f"A curved contact or roller slides, and its facets interlock: they account for {amount} of the "
        f"{quantity} shown to be safe. A smaller gap gives finer facets."
    ]
