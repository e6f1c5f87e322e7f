"""The load cases of a combination.

The loads that a model carries form a convex set. So it carries every factor between the favourable and the
unfavourable one on each source, if it carries each case in which every source is at one end or the other.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

from lamodel.errors import ModelError
from lamodel.model.actions import Force, Hydrostatic, Pressure, Seismic, Traction
from lamodel.model.model import Model
from lamodel.studies.design_check.factors import PartialFactors, is_eurocode
from lamodel.studies.design_check.sources import Part, Source, Sources
from lamodel.studies.design_check.strengths import with_design_strengths

MOST_SOURCES = 8
"""That have two ends. Each doubles the number of cases."""

_SLOPE = "slope: "

Ends = Callable[[Source, Part], tuple[float, float]]
"""The factors on a part of a source where it is unfavourable, and where it is favourable."""


@dataclass(frozen=True, eq=False)
class Case:
    """A model at design values. `label` gives the factor on each source."""

    label: str
    model: Model


def cases_of(sources: Sources, factors: PartialFactors) -> list[Case]:
    """Each case in which something acts, from that with every source unfavourable."""
    _check_scope(sources, factors)
    found = []
    for title, divisor, ends in _verifications(sources, factors):
        names = ("cohesion", "friction", "undrained")
        divided = replace(factors, **{name: divisor * getattr(factors, name) for name in names})
        if title == _SLOPE:  # the factor on the effect bears on whatever resists, a structure too
            divided = replace(divided, section=max(factors.permanent, 1) * factors.section)
        for chosen in _corners(sources, ends):
            if any(chosen.values()):
                label = title + ", ".join(_label(source, chosen) for source in sources.all)
                model = with_design_strengths(sources.factored(chosen), divided, sources.layout.structure)
                model.name = f"{model.name}, {factors.name}"
                found.append(Case(label, model))
    return found


def _corners(sources: Sources, ends: Ends) -> Iterator[dict[Part, float]]:
    choices = [
        list(dict.fromkeys(zip(*(ends(source, part) for part in source.parts), strict=True)))
        for source in sources.all
    ]
    if (count := sum(len(each) > 1 for each in choices)) > MOST_SOURCES:
        raise ModelError(
            f"{sources.model.name!r} has {count} actions that may each be favourable or not, which make "
            f"{2**count:,} cases. A design check takes {MOST_SOURCES}. List those that act together in one "
            "model.load(name, ...), and make it permanent, if it is, with model.combination(..., held=...)."
        )
    for corner in product(*choices):
        pairs = zip(sources.all, corner, strict=True)
        yield {part: factor for source, own in pairs for part, factor in zip(source.parts, own, strict=True)}


def _label(source: Source, chosen: dict[Part, float]) -> str:
    factors = dict.fromkeys(chosen[part] for part in source.parts)
    times = " and ".join(f"{factor:.4g}" for factor in factors)
    return f"{source.name} x {times}" if any(factors) else f"no {source.name}"


def _verifications(sources: Sources, factors: PartialFactors) -> Iterator[tuple[str, float, Ends]]:
    """The title of each, what it divides the ground's strength by besides, and its factors on actions."""

    def direct(source: Source, part: Part) -> tuple[float, float]:
        return factors.on_action(source.variable, part.structural)

    def bearing(source: Source, part: Part) -> tuple[float, float]:
        """The ground and a favourable surcharge give the resistance. A structure's loads rise together."""
        if source.is_ground:
            return factors.favourable, factors.favourable
        (most, least), margin = direct(source, part), factors.bearing or 1.0
        return margin * most, least * (margin if part.structural else 1.0)

    def effects(source: Source, part: Part) -> tuple[float, float]:
        """The permanent factor is on the resulting effect, and so has been moved to the strength."""
        most = direct(source, part)[0] / factors.permanent
        return most, 0.0 if source.variable else 1.0

    wanted = _resistances(sources, factors)
    if not wanted:
        yield "", 1.0, direct
    if "bearing" in wanted:
        yield "bearing: ", 1.0, bearing
    if "sliding" in wanted:
        yield "sliding: ", wanted["sliding"], direct
    if "slope" in wanted:
        yield _SLOPE, factors.permanent * wanted["slope"], effects


def _resistances(sources: Sources, factors: PartialFactors) -> dict[str, float]:
    """The factors on resistance that bear on this model; or all that were given, if none seems to."""
    given = {name: value for name in ("bearing", "sliding", "slope") if (value := getattr(factors, name))}
    if not given:
        return {}
    layout = sources.layout
    if not layout.ground:
        raise ModelError(
            f"{factors.name} has factors on the resistance of the ground, and {sources.model.name!r} has no "
            "ground. Use `section` instead."
        )
    if "bearing" in given and (wall := layout.wall()):
        raise ModelError(
            f"{factors.name} puts one factor on the earth's thrust on {wall!r} and another on its "
            "resistance, but both are parts of one stress field, and no bound tells them apart. Use DA1 or "
            "DA3 for a wall, reinforcement or an embedded foundation. For its overall stability alone, give "
            f'la.PartialFactors("slope", permanent={factors.permanent:g}, variable={factors.variable:g}, '
            f"slope={factors.slope or 1.1:g})."
        )
    parts = [part for source in sources.all if not source.is_ground for part in source.parts]
    slope = layout.slopes and any(source.is_ground for source in sources.all)
    founded = any(part.structural for part in parts) or (bool(parts) and not slope)
    wetted = (layout.structure or sources.model.members) and sources.model.groundwater
    pushed = any(map(_pushes, parts)) or layout.slopes or bool(wetted)
    applies = {"bearing": founded, "sliding": founded and pushed, "slope": slope or not founded}
    return {name: value for name, value in given.items() if applies[name]} or given


def _pushes(part: Part) -> bool:
    """Whether an action may have a horizontal part, on ground that is level."""
    if isinstance(part.action, Force | Traction):
        return any(part.action.vector[:-1])
    return part.structural if isinstance(part.action, Pressure) else isinstance(part.action, Hydrostatic)


def _check_scope(sources: Sources, factors: PartialFactors) -> None:
    """Refuse to give Eurocode 7's name to what it does not cover."""
    if not is_eurocode(factors):
        return
    model = sources.model
    if not sources.layout.ground:
        raise ModelError(
            f"{factors.name} is a combination of Eurocode 7, for the ground, and {model.name!r} has none. "
            'Give your own, as la.PartialFactors("ULS", permanent=1.35, variable=1.5, section=1).'
        )
    for action, multiples in model.actions():
        if isinstance(action, Seismic) and multiples.any() and (action.kh or action.kv):
            raise ModelError(
                f"{factors.name} is for persistent and transient situations, not for an earthquake. Give "
                'the factors of your seismic code, as la.PartialFactors("seismic", friction=1.25, ...).',
                action.where,
            )
