"""What a design check says beside its table."""

from __future__ import annotations

from collections.abc import Iterator

from lamodel.model.actions import Gravity, Pressure, Traction
from lamodel.model.describe import as_typed
from lamodel.studies.design_check.answer import Finding, governing
from lamodel.studies.design_check.decision import UNDECIDED
from lamodel.studies.design_check.factors import PartialFactors, is_eurocode
from lamodel.studies.design_check.sources import Source, Sources
from lamodel.studies.design_check.strengths import has_users_part
from lamodel.studies.safety.search import DEFINITION

SECOND_HAND = (
    "The factors are the recommended values of EN 1997-1:2004, taken at second hand; national annexes "
    "differ. Only collapse (GEO and STR) is checked: not EQU, uplift, heave or serviceability."
)


def notes_of(sources: Sources, findings: dict[PartialFactors, list[Finding]]) -> list[str]:
    said = [f"{name.name} is undecided. {_reason(own)}" for name, own in findings.items() if _open(own)]
    said += [f"Actions: {'; '.join(_described(source, sources) for source in sources.all)}."]
    said += _assumptions(sources, list(findings))
    said += [SECOND_HAND] * any(map(is_eurocode, findings))
    results = [found for own in findings.values() if (found := governing(own).result)]
    return list(dict.fromkeys([*said, *(n for result in results for n in result.notes if n != DEFINITION)]))


def _open(findings: list[Finding]) -> bool:
    return governing(findings).verdict == UNDECIDED


def _reason(findings: list[Finding]) -> str:
    result = governing(findings).result
    if result is None:
        return "The run was stopped before each of its cases was solved."
    if result.status == "converged":
        return "Its factor of safety is too near 1 for this gap. A smaller gap may decide it."
    return result.message


def _described(source: Source, sources: Sources) -> str:
    model, first = sources.model, source.parts[0].action
    classes = dict.fromkeys("structural" if part.structural else "geotechnical" for part in source.parts)
    kind = f"{'variable' if source.variable else 'permanent'}, {' and '.join(classes)}"
    if source.is_ground:
        return f"ground, its weight{' and all the water' * bool(model.groundwater)} ({kind})"
    if first is None:
        heavy = [model.bodies[index] for index in sorted(sources.layout.structure)]
        heavy += [member for member in model.members if member.unit_weight]
        names = ", ".join(repr(body.name) for body in heavy)
        return f"structure, the weight of {names} ({kind})"
    unnamed = first in model.permanents
    return f"{source.name}{f' on {as_typed(first.on)}' * unnamed} ({kind})"


def _assumptions(sources: Sources, combinations: list[PartialFactors]) -> Iterator[str]:
    model = sources.model
    for name, actions in model.loads.items():
        if any(isinstance(action, Gravity) for action in actions):
            yield f"The weight is taken as permanent, although the load {name!r} lists it."
    surcharges = [
        source.name
        for source in sources.all
        if any(isinstance(part.action, Pressure | Traction) and not part.structural for part in source.parts)
    ]
    differ = [f.name for f in combinations if f.structural_permanent or f.structural_variable or f.bearing]
    if surcharges and differ:
        yield (
            f"Taken as surcharges: {', '.join(surcharges)}. If one is the load of a foundation, name it in "
            f"`structural`, for it may then take a greater factor in {', '.join(differ)}."
        )
    ground = [model.bodies[index] for index in sorted(sources.layout.ground)]
    if own := [repr(body.name) for body in ground if has_users_part(body.criterion)]:
        yield (
            f"Nothing says whether the criterion of {', '.join(own)} is drained, so it takes the greatest of "
            "the factors on c', tan(phi') and cu."
        )
    if model.members:
        names = ", ".join(repr(member.name) for member in model.members)
        divided = [f"{each.section:g} in {each.name}" for each in combinations if each.section != 1]
        divided += [
            f"{each.permanent:g} in a check of the slope in {each.name}"
            for each in combinations
            if each.slope and each.permanent > 1
        ]
        but = f", but is divided by {' and by '.join(divided)}" * bool(divided)
        yield (
            f"The strength of {names} is taken as a design value{but}. The factors on the ground divide the "
            "friction on a member, and its la.Embedded resistance by the greatest that its ground takes. No "
            "resistance factor for anchors or piles is applied."
        )
    if any(body.unreduced for body in (*model.bodies, *model.members)):
        yield (
            "What is unreduced takes the partial factors like the rest, so it changes no verdict. Only the "
            "bracket leaves it at its design strength."
        )
