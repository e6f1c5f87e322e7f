"""The interfaces that one call of `Model.interface` stands for, when a side is several bodies."""

from __future__ import annotations

from itertools import product

from lamodel.errors import ModelError, caller
from lamodel.model.contents import ModelContents
from lamodel.model.ground import Ground
from lamodel.model.laws import Law
from lamodel.model.parts import Body, Interface, Platen


def with_interface(
    model: ModelContents, known: list[Interface], a: Body | Ground, b: Body | Ground | Platen, law: Law
) -> list[Interface]:
    """The `known` interfaces, and one for each pair of bodies. A law for one layer overrides the ground's."""
    first = model.bodies_of(a)
    second: list[Body | Platen] = []
    if isinstance(b, Platen):
        second.append(model.platens[b.index])
    else:
        second.extend([model.listed(b)] if isinstance(b, Body) and b.member else model.bodies_of(b))
    drawn = {body.name: body.whole for body in model.bodies}
    pairs = {
        frozenset((one.name, other.name)): (one, other)
        for one, other in product(first, second)
        if drawn[one.name] != drawn.get(other.name)
    }
    if not pairs:
        raise ModelError(
            f"An interface needs two sides, but both are {first[0].name!r}. Split it in two bodies."
        )
    grounds = isinstance(a, Ground) + isinstance(b, Ground)
    between = (a.name, b.name) if grounds or len(pairs) > 1 else None
    kept = []
    for old in known:
        pair = frozenset((old.a.name, old.b.name))
        if pair in pairs and old.grounds == grounds:
            raise ModelError(f"{a.name!r} and {b.name!r} already have an interface. Keep one of the two.")
        if pair not in pairs or old.grounds < grounds:
            pairs.pop(pair, None)
            kept.append(old)
    return kept + [Interface(one, other, law, caller(), between, grounds) for one, other in pairs.values()]
