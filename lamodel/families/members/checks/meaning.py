"""Refusals of a frame or a shell that could be solved, but not as the one that its author meant."""

from __future__ import annotations

from lamodel.families.members.checks.mirrors import check_mirrors
from lamodel.families.members.checks.places import check_member_places
from lamodel.families.members.discrete.chain import Chain
from lamodel.meshing.generators.generate import generate
from lamodel.model.model import Model


def check_meaning(model: Model) -> None:
    """Refuse what would be dropped or guessed."""
    chain = Chain(model, generate(model, 1, fans=False))
    check_member_places(model, chain.layout)
    check_mirrors(chain)
