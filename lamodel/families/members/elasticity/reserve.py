"""First yield in words, and the plastic reserve between it and collapse."""

from __future__ import annotations

import math

from lamodel.errors import ModelError
from lamodel.families.members.elasticity.field import ElasticField
from lamodel.families.members.elasticity.joints import format_point
from lamodel.families.members.elasticity.methods import by_elements
from lamodel.families.members.elasticity.shell import Shell
from lamodel.model.model import Model


def yield_sentence(field: ElasticField) -> str:
    """Where and when the shell first yields."""
    factor, piece, s = field.first_yield
    place = f"in {piece.segment.name!r} at {format_point(piece.segment.position(s))}"
    if field.loaded_poles():
        return f"First yield is at once, {place}: a force on a pole gives an infinite elastic stress."
    if factor == 0:
        return f"The permanent loads alone bring first yield, {place}."
    if math.isinf(factor):
        return "No variable load stresses the shell, so no load factor brings first yield."
    return f"First yield is at a load factor of {factor:.5g}, {place}."


def reserve_notes(model: Model, lower: float) -> list[str]:
    """What to print beside a shell's collapse bracket; nothing unless its sections have a modulus."""
    if all(body.criterion.young is None for body in model.bodies):
        return []
    try:
        field, _ = by_elements(Shell.of(model), fineness=1)
    except ModelError as error:
        return [f"First yield is not known. {error.message}"]
    first, sentence = field.first_yield[0], yield_sentence(field)
    if not 0 < first < math.inf or not math.isfinite(lower):
        return [sentence]
    reserve = math.floor(100 * max(lower / first, 1)) / 100
    return [f"{sentence} Plastic reserve: collapse takes at least {reserve:.2f} times that."]
