"""A model's actions by source, and the model with a factor on each.

All that comes from one source is favourable together or unfavourable together.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lamodel.criteria.linear import Linear
from lamodel.errors import ModelError, check_choice
from lamodel.model.actions import Action, Force, Gravity, Hydrostatic, Moment, Pressure, Seismic, Traction
from lamodel.model.describe import as_typed
from lamodel.model.model import Model
from lamodel.model.parts import Body, Platen
from lamodel.model.places import Place
from lamodel.studies.design_check.layout import Layout

Named = str | Body | Action
"""What a user can call structural or geotechnical."""

_MAGNITUDES = {
    Pressure: ("p",),
    Traction: ("vector",),
    Hydrostatic: ("unit_weight",),
    Force: ("vector",),
    Moment: ("m",),
    Seismic: ("kh", "kv"),
}


@dataclass(frozen=True, eq=False)
class Part:
    """An action at its characteristic value; or with none, the weight of some bodies."""

    action: Action | None
    structural: bool


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    variable: bool
    parts: tuple[Part, ...]

    @property
    def is_ground(self) -> bool:
        """Whether it is the weight of the ground, with all its water."""
        return self.parts[0].action is None and not self.parts[0].structural


class Sources:
    """The sources of a model. `structural` and `geotechnical` overrule the class of what they name."""

    def __init__(
        self, model: Model, structural: Named | Iterable[Named], geotechnical: Named | Iterable[Named]
    ) -> None:
        self.model, groups = model, _groups(model)
        named = [_chosen(model, groups, "structural", structural)]
        named += [_chosen(model, groups, "geotechnical", geotechnical)]
        for both in (each for each in named[0] if each in named[1]):
            raise ModelError(f"{as_typed(both)} is named as both structural and geotechnical. Keep one.")
        for member in (each for each in named[1] if isinstance(each, Body) and each.member):
            raise ModelError(
                f"`geotechnical` has the member {member.name!r}, which is always a structure. Name the loads "
                "on it instead."
            )
        solids = ({b.index for b in each if isinstance(b, Body) and not b.member} for each in named)
        self.layout = Layout(model, *solids)
        self._gravity = sum(m.sum() for action, m in model.actions() if isinstance(action, Gravity))
        self._shaking = [action for action in model.permanents if isinstance(action, Seismic)]
        self.all = self._weights()
        for name, variable, multiple, actions in groups:
            classes = [a in named[0] or (a not in named[1] and self._is_structural(a)) for a in actions]
            parts = tuple(map(Part, (scaled(action, multiple) for action in actions), classes))
            if any(not _is_zero(part.action) for part in parts):
                self.all.append(Source(self._unused(name), variable, parts))
        self._waters = {1.0: model.groundwater}  # by their factor, so that a seepage is solved once for each

    def _unused(self, name: str) -> str:
        return self._unused(f"{name}'") if any(name == source.name for source in self.all) else name

    def _weights(self) -> list[Source]:
        model, found = self.model, []
        heavy = {body.index for body in model.bodies if body.unit_weight or body.saturated_weight}
        if heavy & self.layout.ground or model.groundwater:
            found.append(Source("ground", False, (Part(None, False),)))
        if heavy & self.layout.structure or any(member.unit_weight for member in model.members):
            found.append(Source("structure", False, (Part(None, True),)))
        return found

    def _is_structural(self, action: Action) -> bool:
        target = action.on
        if isinstance(action, Force | Moment) or isinstance(target, Platen):
            return True
        if isinstance(action, Hydrostatic) or target is None:
            return not self.layout.ground
        if self.model.members and action.on_member:
            return True
        bodies = {part.body for part in target.parts} if isinstance(target, Place) else {target.index}
        return bool(bodies & self.layout.structure)

    def factored(self, factors: Mapping[Part, float]) -> Model:
        """The model with each part multiplied, and a part whose factor is 0 left out."""
        other = self.model.copy()
        other.loads, other.factors, other.permanents = {}, {}, list(self._shaking)
        if self._gravity == 1:
            other.permanents.append(Gravity())
        elif any(body.unit_weight or body.saturated_weight for body in (*other.bodies, *other.members)):
            # `combination` has multiplied the weight.
            other.loads["weight"], other.factors["weight"] = (Gravity(),), (float(self._gravity), 0.0)
        for source in self.all:
            present = [(part.action, factors[part]) for part in source.parts if factors[part]]
            actions = [scaled(action, factor) for action, factor in present if action]
            if source.parts[0].action is None:
                self._weigh(other, source, factors[source.parts[0]])
            elif not source.variable:
                other.permanents += actions
            elif actions:
                other.loads[source.name] = tuple(actions)
        return other

    def _weigh(self, model: Model, source: Source, factor: float) -> None:
        for index in self.layout.ground if source.is_ground else self.layout.structure:
            body = model.bodies[index]
            saturated = body.saturated_weight and factor * body.saturated_weight
            model.bodies[index] = replace(
                body, unit_weight=factor * body.unit_weight, saturated_weight=saturated
            )
        if not source.is_ground:
            model.members = [replace(each, unit_weight=factor * each.unit_weight) for each in model.members]
        if source.is_ground and (water := model.groundwater):
            if factor not in self._waters:
                if not hasattr(water, "scaled"):
                    raise ModelError(
                        f"A design check cannot multiply {water.description} by {factor:g}. Use DA3, or "
                        "la.PartialFactors with permanent=1.",
                        water.where,
                    )
                self._waters[factor] = water.scaled(factor)
            model.groundwater = self._waters[factor]


def _groups(model: Model) -> list[tuple[str, bool, float, tuple[Action, ...]]]:
    """The name of each source but the weights, whether it is variable, and its multiple of its actions."""
    found: list[tuple[str, bool, float, tuple[Action, ...]]] = []
    counts: Counter[str] = Counter()
    for action in (each for each in model.permanents if not isinstance(each, Gravity | Seismic)):
        counts[kind := type(action).__name__] += 1
        found.append((f"{kind} {counts[kind]}", False, 1.0, (action,)))
    for name, listed in model.loads.items():
        actions = tuple(action for action in listed if not isinstance(action, Gravity))
        held, variable = model.factors.get(name, (0.0, 1.0))
        found += [(name, True, variable, actions)] * bool(variable) + [(name, False, held, actions)] * bool(
            held
        )
    return found


def _chosen(
    model: Model,
    groups: list[tuple[str, bool, float, tuple[Action, ...]]],
    keyword: str,
    given: Named | Iterable[Named],
) -> list[Body | Action]:
    """The model's bodies and actions that a user has named."""
    actions = {name: own for name, _, _, own in groups}
    bodies = {body.name: body for body in (*model.bodies, *model.members)}
    found: list[Body | Action] = []

    def parts(body: Body) -> list[Body]:
        return [model.listed(body)] if body.member else model.bodies_of(body)

    for each in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if isinstance(each, Body):
            found += parts(each)
        elif isinstance(each, Action):
            if (own := model._on_all_parts(each)) not in (a for listed in actions.values() for a in listed):
                raise ModelError(f"`{keyword}` has {as_typed(each)}, which is no load on {model.name!r}.")
            found.append(own)
        else:
            name = check_choice(each, f"A name in `{keyword}`", actions | bodies)
            if name in actions and name in bodies:
                raise ModelError(f"`{keyword}` has {name!r}, which is both a load and a body. Rename one.")
            found += actions[name] if name in actions else parts(bodies[name])
    return found


def scaled(action: Action, factor: float) -> Action:
    """The action, this many times as great."""
    if factor == 1:
        return action
    return replace(action, **{name: _times(value, factor) for name, value in _magnitudes(action).items()})


def _magnitudes(action: Any) -> dict[str, Any]:
    for kind, names in _MAGNITUDES.items():
        if isinstance(action, kind):
            return {name: getattr(action, name) for name in names}
    raise ModelError(f"A design check cannot put a factor on a {type(action).__name__}.", action.where)


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, Linear):
        return Linear(factor * value.value, _times(value.gradient, factor), value.origin)
    return tuple(factor * entry for entry in value) if isinstance(value, tuple) else factor * value


def _is_zero(action: Action | None) -> bool:
    values = _magnitudes(action).values()
    return not any(np.any([v.value, *v.gradient] if isinstance(v, Linear) else v) for v in values)
