"""A model's strengths and loads in an engineer's notation, with their units."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import fields, is_dataclass

import numpy as np

from lamodel.criteria.linear import Linear
from lamodel.criteria.ties import Tie
from lamodel.model.actions import Action, Force, Gravity, Hydrostatic, Moment, Pressure, Seismic, Traction
from lamodel.model.describe import as_typed
from lamodel.model.laws import Embedded, Law
from lamodel.model.parts import Body
from lamodel.model.places import Place
from lamodel.model.settings import Setting
from lamodel.plotting.units import FORCE, LENGTH, MOMENT, STRESS, UNIT_WEIGHT, Dimension, Units
from lamodel.variables import Expression, varies

_STRESSES = {"c": "c", "tension": "tension", "yield_stress": "yield stress", "adhesion": "adhesion"}
_STRESSES |= {"k": "k", "sigma_ci": "σci"}  # noqa: RUF001
_ANGLES = {"phi": "φ", "dilation": "ψ", "dip": "dip"}
_WEIGHT = "γ"  # noqa: RUF001
_NAMES = {"MohrCoulomb": "", "Friction": ""}
"""Their parameters say what they are."""


def figure(value: float, digits: int = 4) -> str:
    """A number to so many significant digits, with no exponent unless it is very large or very small."""
    return f"{float(f'{value:.{digits}g}') + 0.0:.9g}"


def point(coordinates: Iterable[float], size: float) -> str:
    """A point of a model of this size, to a thousandth of that or finer."""
    places = 3 - math.floor(math.log10(size))
    return f"({', '.join(f'{round(float(value), places) + 0.0:.12g}' for value in coordinates)})"


def per_run(dimension: Dimension, setting: Setting) -> Dimension:
    """In plane strain, a force or a moment is for each unit of length out of the plane."""
    return dimension[0], dimension[1] - setting.per_unit_length


def moment_unit(units: Units, setting: Setting) -> str:
    return units.name(MOMENT) + (f"/{units.length}" if units.force and setting.per_unit_length else "")


def listed(names: list[str]) -> str:
    return ", ".join(names) if len(names) < 4 else f"{names[0]}, {names[1]} and {len(names) - 2} more"


def _stress(value: float | Linear, units: Units, dimension: Dimension = STRESS) -> str:
    if not isinstance(value, Linear):
        return units.after(f"{value:.6g}", dimension)
    terms = [f"{value.value:.6g}"]
    for name, slope, start in zip("xyz", value.gradient, (*value.origin, 0), strict=False):
        coordinate = f"({name} {'-' if start > 0 else '+'} {abs(start):.9g})" if start else name
        terms += [f"{'+' if slope > 0 else '-'} {abs(slope):.6g} {coordinate}"] * bool(slope)
    return units.after(" ".join(terms), dimension)


def strength(law: object, units: Units) -> str:
    """A criterion or an interface's law, as "c = 5 kPa, φ = 30°"."""
    name = _NAMES.get(type(law).__name__, type(law).__name__)
    if not is_dataclass(law):
        return name
    parts = []
    for field in fields(law):
        value = getattr(law, field.name)
        if not (field.repr and field.init) or repr(value) == repr(field.default):
            continue
        if varies(value) and isinstance(value, Expression | Linear | tuple):
            parts.append(f"{_STRESSES.get(field.name, field.name)} = {as_typed(value)}")
        elif field.name in _STRESSES and isinstance(value, int | float | Linear):
            parts.append(f"{_STRESSES[field.name]} = {_stress(value, units)}")
        elif field.name in _ANGLES and isinstance(value, int | float):
            parts.append(f"{_ANGLES[field.name]} = {value:.6g}°")
        elif is_dataclass(value) and not isinstance(value, Linear):
            parts.append(f"{field.name} ({strength(value, units)})")
        else:
            parts.append(f"{field.name} = {as_typed(value)}")
    return ", ".join([name, *parts] if name else parts) or type(law).__name__


def properties(body: Body, units: Units) -> str:
    """A solid body's strength and weight."""
    parts = [strength(body.criterion, units)]
    for name, weight in ((_WEIGHT, body.unit_weight), (f"{_WEIGHT}sat", body.saturated_weight)):
        parts += [units.after(f"{name} = {weight:.6g}", UNIT_WEIGHT)] if weight else []
    return ", ".join(parts)


def member_properties(body: Body, row: bool, units: Units) -> str:
    """The strength and the weight of a member in the ground. A `row`'s strength is that of one member."""
    section, single = body.criterion, row or body.spacing != 1
    force = (1, 0) if single else (1, -1)
    if isinstance(section, Tie):
        limits = {"tension": section.tension, "compression": section.compression}
        parts = [units.after(f"{name} = {value:.6g}", force) for name, value in limits.items() if value]
    else:
        unit = units.name(MOMENT) + f"/{units.length}" * bool(units.force and not single)
        parts = [f"moment = {section.moment:.6g} {unit}".rstrip()]
        parts += [units.after(f"axial = {section.axial:.6g}", force)] if section.axial else []
    parts = parts or ["no strength"]
    parts += [units.after(f"every {body.spacing:.6g}", LENGTH)] * single
    parts += [units.after(f"weight = {body.unit_weight:.6g}", STRESS)] * bool(body.unit_weight)
    return ", ".join(parts + ["unreduced"] * body.unreduced)


def member_law(law: Law, units: Units) -> str:
    """The law between a member and the ground."""
    if not isinstance(law, Embedded):
        return strength(law, units)
    limits = {"axial": law.axial, "lateral": law.lateral}
    parts = [f"{name} = {_stress(value, units, (1, -1))}" for name, value in limits.items() if value != 0]
    return "free length" if law.free else ", ".join(parts)


def magnitude(action: Action, setting: Setting, units: Units) -> str:
    """The size of an action, as "20 kPa". That of gravity is in the bodies' weights."""
    on_edge = setting.plates and isinstance(action.on, Place) and not action.on.is_patch
    spread = (1, -1) if setting.line_loads or on_edge else STRESS
    if isinstance(action, Pressure):
        return units.after(_stress(action.p, Units()), spread)
    if isinstance(action, Traction | Force):
        dimension = spread if isinstance(action, Traction) else per_run(FORCE, setting)
        return units.after(figure(math.hypot(*action.vector), 6), dimension)
    if isinstance(action, Moment):
        size = math.hypot(*np.atleast_1d(action.m))
        return f"{figure(size, 6)} {moment_unit(units, setting)}".rstrip()
    if isinstance(action, Hydrostatic):
        return units.after(f"liquid to {action.level:.9g}", LENGTH)
    if isinstance(action, Seismic):
        return f"kh = {action.kh:.6g}" + f", kv = {action.kv:.6g}" * bool(action.kv)
    return "weight" if isinstance(action, Gravity) else ""
