"""`design`: the least cost for which a model carries its loads."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lamodel.engine.compile import starting_mesh
from lamodel.engine.facets import facet_notes
from lamodel.engine.pace import Pace
from lamodel.engine.rounds import Options
from lamodel.engine.search import run_to_verdict
from lamodel.engine.solve import DEFAULT_GAP, INTERRUPTED, Verdict, checked_gap, most_elements
from lamodel.errors import ModelError
from lamodel.families.registry import family_of
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.unreduced import unreduced_notes
from lamodel.result import relative_gap
from lamodel.solvers.base import Solver
from lamodel.studies.sizing.answer import Design, Evidence
from lamodel.studies.sizing.cases import Question
from lamodel.studies.sizing.scales import Scales
from lamodel.studies.sizing.search import Search
from lamodel.studies.sizing.solving import Solving
from lamodel.studies.sizing.upper import AT_LIMIT, without_slivers
from lamodel.table import Record, Table, format_value
from lamodel.variables import Expression

SEARCH_TOLERANCE = 1e-4
"""The share by which a search through catalogues may overstate the least cost, by its solver's errors."""

Case = str | Mapping[str, float] | Model


def design(
    model: Model,
    minimise: Expression | str | None = None,
    factor: float = 1,
    gap: float = DEFAULT_GAP,
    *,
    cases: Sequence[Case] | Mapping[str, Case] | None = None,
    safety: float = 1,
    solver: Solver | str | None = None,
    time_limit: float | None = None,
    mesh: Mesh | None = None,
    order: int | None = None,
    max_elements: int | None = None,
    progress: Callable[[Record], None] | None = None,
) -> Design:
    """Find the cheapest strengths that are proved to carry the loads, and bound the least cost from below.

    Parameters
    ----------
    model : Model
        A model with strengths from `Model.variable`.
    minimise : Expression or str, optional
        The cost: a sum of variables times numbers, or the same as text. By default it is the one given to
        `Model.minimise`, or the model's only variable.
    factor : float, default 1
        The multiple of the variable loads to be carried, with the permanent ones.
    gap : float, default 0.01
        The difference of the two costs at which to stop, as a fraction of their mean.
    cases : list or dict, optional
        The load cases, each of which must be carried; a dict names them. A case is the name of a load, a
        dict of the multiple of each named load, or another model with the same variables. By default they
        are those given to `Model.minimise`, or all the loads act together.
    safety : float, default 1
        A factor of safety that every case must have, as in `safety_factor`.
    solver : Solver or str, optional
        As for `solve`. Variables with choices need "highs", which is then the default.
    time_limit : float, optional
        In seconds. There is none by default.
    mesh : Mesh, optional
        Where refinement starts, from `mesh`.
    order : int, optional
        The polynomial degree of the stresses, as for `solve`.
    max_elements : int, optional
        The most cells, over all the cases.
    progress : callable, optional
        It is called with each round's row of the history.

    Returns
    -------
    Design
        At a limit, or on Ctrl-C, it holds the best design so far, with the status "stopped".

    Raises
    ------
    ModelError
        If the model or an argument is refused, as a cost that is not linear is.

    Examples
    --------
    A propped cantilever with a load at midspan needs a moment of P L / 6.

    >>> model = la.Model("Beam", "frame")
    >>> moment = model.variable("moment")
    >>> beam = model.body("beam", la.line((0, 0), (6, 0)), la.BeamSection(moment))
    >>> model.fix(beam.at(x=0))
    >>> model.roller(beam.at(x=6))
    >>> model.load("P", la.Force(beam.at(x=3), (0, -50)))
    >>> found = la.design(model, minimise=moment)
    >>> found.lower <= 50 <= found.upper, round(found.values["moment"], 2)
    (True, 50.0)
    """
    question = Question.of(model, minimise, cases, factor, safety)
    solving = Solving(Options.of(solver, time_limit, order), checked_gap(gap))
    solving.check(bool(question.space.catalogues))
    meshes = {name: starting_mesh(case.substituted(), mesh) for name, case in question.cases.items()}
    if order is None and mesh is None and solver is None:
        first = next(iter(meshes))
        order = family_of(question.cases[first]).adaptive_order(meshes[first], gap)
        solving.options = replace(solving.options, order=order if len(_settings(question)) == 1 else None)
    pace = Pace(solving.gap, most_elements(model, max_elements), solving.options.deadline)
    search = Search(
        question, solving, meshes, Scales(question, meshes, solving.options.order), pace, progress
    )
    return _concluded(search, run_to_verdict(search.run, search.begun, ""))


def _settings(question: Question) -> set[str]:
    return {case.setting.name for case in question.cases.values()}


def _concluded(search: Search, verdict: Verdict) -> Design:
    question, options, floor = search.question, search.solving.options, search.floor
    with suppress(KeyboardInterrupt):
        search.settle()
        if search.best and verdict != INTERRUPTED:
            spare = max(search.gap - relative_gap(search.lower, search.upper), 0) / 2
            most = search.upper + min(spare, search.gap / 20) * abs(search.upper)
            search.best = without_slivers(question, search.best, options, most)
    best = search.best
    searched = search.searched - SEARCH_TOLERANCE * abs(search.upper)
    if max(floor.cost, searched) > search.upper or (best and floor.ceilings is not None):
        raise ModelError(
            f"The bounds on the cost of {question.model.name!r} contradict each other, so neither is given. "
            "Its strengths or lengths may span more orders of magnitude than the arithmetic resolves."
        )
    wide = (
        "The design is safe, but may not be as near the cheapest as was asked"
        if best
        else "No safe design was found"
    )
    values, proofs = (best.values, best.proofs) if best else (None, {})
    evidence = Evidence(
        question, values, proofs, search.governing(), floor.cuts, floor.weights, floor.ceilings
    )
    return Design(
        evidence,
        search.lower,
        search.upper,
        floor.cost,
        verdict[0],
        wide * verdict[1].startswith(":") + verdict[1],
        Table(search.history, "rounds", question.model.name),
        list(dict.fromkeys(_notes(search, evidence))),
        options.deadline.seconds,
        options.fallbacks.solvers(options.solver),
    )


def _notes(search: Search, evidence: Evidence) -> Iterator[str]:
    question, space, floor = search.question, search.space, search.floor
    if search.lower > floor.cost:
        yield (
            "The lower figure rests on the solver's own search through the choices, and is not checked. "
            f"Checked mechanisms prove {format_value(floor.cost, 'lower')}."
        )
    if floor.ceilings is not None and np.isinf(space.high).any():
        limits = zip(space.variables, floor.ceilings, space.high, strict=True)
        listed = ", ".join(f"{each.name} = {0.99 * top:.2g}" for each, top, high in limits if high == np.inf)
        yield (
            f"Where no upper limit was given, that is proved as far as {listed}. More strength there would "
            "not help: look at the mechanism."
        )
    if evidence.values is not None:
        heights = (evidence.values - space.low) / search.scales.sizes
        slight = np.flatnonzero(space.continuous & (heights > 0) & (heights < 3 * AT_LIMIT))
        if names := ", ".join(repr(space.variables[index].name) for index in slight):
            yield (
                f"Next to nothing is needed of {names}. A sliver above the lower limit is left, because the "
                "strength cannot be zero or is not proved there. Give a `low`, the least that would be built."
            )
    if question.safety != 1:
        yield f"The strengths are divided by {question.safety:g}; the values are those before the division."
        yield from unreduced_notes(question.model)
    for case, stress in evidence.stresses.items():
        if mechanism := evidence.mechanisms.get(case):
            yield from family_of(question.cases[case]).notes(stress.stress, mechanism.field)
    yield from facet_notes(search.facets, "load")
    yield from search.solving.options.fallbacks.notes
