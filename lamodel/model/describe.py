"""The parts of a model in words."""

from __future__ import annotations

from dataclasses import fields, is_dataclass

from lamodel.cones import ConicSet
from lamodel.model.model import Model
from lamodel.model.parts import Body, Platen
from lamodel.model.places import Place
from lamodel.variables import Expression


def as_typed(thing: object) -> str:
    """A criterion, a law or an action much as it was typed, less the arguments left at their defaults."""
    if isinstance(thing, Body | Platen):
        return thing.name
    if isinstance(thing, float):
        return f"{thing:.10g}"
    if isinstance(thing, tuple):
        return f"({', '.join(map(as_typed, thing))})"
    if isinstance(thing, Place | Expression | str | int | None):
        return repr(thing)
    if not is_dataclass(thing):
        return type(thing).__name__ if type(thing).__repr__ is object.__repr__ else repr(thing)
    given = [(f.name, getattr(thing, f.name), f.default) for f in fields(thing) if f.repr and f.init]
    arguments = [
        as_typed(value) if isinstance(value, Place | Body | Platen) else f"{name}={as_typed(value)}"
        for name, value, default in given
        if repr(value) != repr(default)
    ]
    return f"{type(thing).__name__}({', '.join(arguments)})"


def strength_domains(model: Model) -> list[ConicSet]:
    """The criterion of each solid body, as cones."""
    state = model.setting.state
    return [body.criterion.domain(state) for body in model.bodies] if state else []
