"""Design strengths: each criterion and law divided by the partial factor that belongs to it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import fields, replace
from typing import Any

from lamodel.criteria.base import Criterion, Section
from lamodel.criteria.coulomb import MohrCoulomb, Tresca
from lamodel.criteria.mises import DruckerPrager, VonMises
from lamodel.model.laws import Embedded, Friction, Law
from lamodel.model.model import Model
from lamodel.model.parts import Interface
from lamodel.studies.design_check.factors import PartialFactors


def with_design_strengths(model: Model, factors: PartialFactors, structure: Collection[int]) -> Model:
    """A copy with every strength divided, whether or not it is unreduced. `structure` indexes bodies."""
    other = model.copy()
    for body in model.bodies:
        if body.index in structure or isinstance(body.criterion, Section):
            strength = _divided(body.criterion, factors.section)
        else:
            strength = design_strength(body.criterion, factors)
        other.bodies[body.index] = replace(body, criterion=strength)
    other.interfaces = [replace(old, law=design_strength(old.law, factors)) for old in model.interfaces]
    other.members = [
        replace(old, criterion=_divided(old.criterion, factors.section)) for old in model.members
    ]
    other.member_interfaces = [
        replace(old, law=_design_law(model, old, factors)) for old in model.member_interfaces
    ]
    return other


def _design_law(model: Model, interface: Interface, factors: PartialFactors) -> Law:
    """An `Embedded` law is a resistance of its ground, and takes the greatest factor that the ground may."""
    if not isinstance(interface.law, Embedded):
        return design_strength(interface.law, factors)
    return _divided(interface.law, _greatest_factor(model.listed(interface.a).criterion, factors))


def _greatest_factor(strength: Any, factors: PartialFactors) -> float:
    kind, drained = type(strength), max(factors.cohesion, factors.friction)
    if is_users(strength):
        return max(drained, factors.undrained)
    if kind in (Tresca, VonMises) or (kind in (MohrCoulomb, DruckerPrager, Friction) and not _rubs(strength)):
        return factors.undrained
    return max((_greatest_factor(part, factors) for part in _parts(strength).values()), default=drained)


def _rubs(strength: Any) -> bool:
    return bool(strength.phi or getattr(strength, "alpha", None))


def design_strength(strength: Any, factors: PartialFactors) -> Any:
    """A criterion or a law of the ground at its design value. What has no friction is undrained."""
    kind = type(strength)
    if is_users(strength):
        return _divided(strength, max(factors.cohesion, factors.friction, factors.undrained))
    if kind in (Tresca, VonMises):
        return _divided(strength, factors.undrained)
    if kind in (MohrCoulomb, DruckerPrager, Friction):
        divisor = factors.cohesion if _rubs(strength) else factors.undrained
        stresses = {name: getattr(strength, name, None) for name in ("c", "k", "adhesion", "tension")}
        divided = {name: value / divisor for name, value in stresses.items() if value is not None}
        return replace(_divided(strength, factors.friction), **divided)
    if parts := _parts(strength):
        return replace(strength, **{name: design_strength(part, factors) for name, part in parts.items()})
    return _divided(strength, max(factors.cohesion, factors.friction))  # a curved envelope, as of rock


def is_users(strength: object) -> bool:
    """Whether its class is not lamodel's, so that nothing says if it is drained."""
    module = type(strength).__module__
    return not module.startswith("lamodel.") or module.startswith("lamodel.examples")


def has_users_part(strength: object) -> bool:
    return is_users(strength) or any(map(has_users_part, _parts(strength).values()))


def _parts(strength: Any) -> dict[str, Criterion | Law]:
    """The criteria and laws that one is built on, by the names of its fields."""
    values = {each.name: getattr(strength, each.name) for each in fields(strength)}
    return {name: value for name, value in values.items() if isinstance(value, Criterion | Law)}


def _divided(strength: Any, divisor: float) -> Any:
    return strength if divisor == 1 else strength.weakened(divisor)
