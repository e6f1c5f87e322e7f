"""`check_design`: every load case of every combination, each refined only until it is decided."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from lamodel.engine.rounds import Options
from lamodel.engine.search import SearchSetup
from lamodel.engine.solve import INTERRUPTED, checked_gap
from lamodel.errors import ModelError
from lamodel.model.model import Model
from lamodel.model.unreduced import check_reducible
from lamodel.model.validation import check_model
from lamodel.result import Result, relative_gap
from lamodel.solvers.base import Solver
from lamodel.solvers.deadline import Deadline
from lamodel.studies.design_check.answer import DesignCheck, Finding
from lamodel.studies.design_check.cases import cases_of
from lamodel.studies.design_check.decision import FAILS, UNDECIDED, decide
from lamodel.studies.design_check.factors import Approach, PartialFactors, combinations_of
from lamodel.studies.design_check.notes import notes_of
from lamodel.studies.design_check.sources import Named, Sources
from lamodel.studies.safety.search import safety_factor
from lamodel.table import Record

NEARLY = 0.1
"""A case is not looked into if it is proved to be no more than this share below the one that governs."""


def check_design(
    model: Model,
    approach: Approach,
    gap: float = 0.01,
    solver: Solver | str | None = None,
    time_limit: float | None = None,
    *,
    structural: Named | Iterable[Named] = (),
    geotechnical: Named | Iterable[Named] = (),
    tight: bool = False,
    order: int | None = None,
    max_elements: int | None = None,
    progress: Callable[[Record], None] | None = None,
) -> DesignCheck:
    """Check a design under partial factors, with a verdict that is proved or "undecided".

    Each variable load is tried both present and absent, and each permanent action as both unfavourable and
    favourable. The weight of the ground and all its water are one action.

    Parameters
    ----------
    model : Model
        With its strengths and loads at their characteristic values.
    approach : str, PartialFactors or a list of them
        "DA1", "DA2" or "DA3", with the recommended factors of EN 1997-1:2004; or your own combinations.
    gap : float, default 0.01
        The width at which a bracket that still holds 1 is left undecided.
    solver : Solver or str, optional
        As in `safety_factor`.
    time_limit : float, optional
        In seconds, for the whole check. There is none by default.
    structural, geotechnical : list, optional
        Loads, bodies or actions that are of a structure, or are not; each as itself or by name. By default
        platens, members and rigid bodies that are not fixed are structures. Their weight, what acts on them,
        and every `Force` and `Moment` are structural.
    tight : bool, default False
        Whether to refine each row to `gap` even once it is decided.
    order : int, optional
        The polynomial degree of the stresses, with the default of `solve`.
    max_elements : int, optional
        The most cells in a mesh, as in `safety_factor`.
    progress : callable, optional
        It is called after each trial, with the combination, the number of its case and the bracket so far.

    Returns
    -------
    DesignCheck
        A table with a row for each combination. At a limit, or on Ctrl-C, it holds what is proved so far.

    Examples
    --------
    >>> check = la.check_design(la.load("cutting"), "DA3")
    >>> check[0].combination, check[0].verdict
    ('DA3', 'passes')
    """
    model = check_model(model, variable=False)
    check_reducible(model)
    combinations, model = combinations_of(approach), model.copy()
    if not isinstance(tight, bool):
        raise ModelError(f"tight must be True or False, not {tight!r}.")
    deadline = Options.of(solver, time_limit, order).deadline
    sources = Sources(model, structural, geotechnical)
    if not sources.all:
        raise ModelError(f"The model {model.name!r} has no load. Add one, as model.permanent(la.Gravity()).")
    findings = {factors: list(map(Finding, cases_of(sources, factors))) for factors in combinations}
    run = _Run(findings, deadline, checked_gap(gap), solver, order, max_elements, progress)
    with suppress(KeyboardInterrupt):
        run.survey()
        run.settle()
        if tight:
            run.tighten()
    return DesignCheck(model, findings, notes_of(sources, findings))


def _floor(findings: list[Finding]) -> float | None:
    """The factor of safety above which a case passes and does not govern; None until one has a mechanism."""
    least = min(findings, key=lambda each: each.upper)
    return max(1.0, least.lower, (1 - NEARLY) * least.upper) if least.upper < math.inf else None


@dataclass(eq=False)
class _Run:
    """Fills in the findings."""

    findings: dict[PartialFactors, list[Finding]]
    deadline: Deadline
    gap: float
    solver: Solver | str | None
    order: int | None
    max_elements: int | None
    progress: Callable[[Record], None] | None

    def survey(self) -> None:
        """Solve each case on its first mesh, so that none is refined while another plainly fails."""
        for factors, own in self.findings.items():
            for index in range(len(own)) if len(own) > 1 else ():
                self._solve(factors, index, partial(self._decide, refine=False, floor=_floor(own)), 1.0)

    def settle(self) -> None:
        """Refine the undecided cases, the weakest first, until one fails. The combinations share the time."""
        waiting = [factors for factors in self.findings if self._undecided(factors)]
        for position, factors in enumerate(waiting):
            for index in self._undecided(factors):
                if index in self._undecided(factors):
                    self._solve(factors, index, self._decide, 1 / (len(waiting) - position))

    def tighten(self) -> None:
        """Refine each case whose lower bound leaves its row wider than the gap."""
        for position, (factors, own) in enumerate(self.findings.items()):
            for index in self._weakest_first(factors):
                if relative_gap(own[index].lower, min(each.upper for each in own)) > self.gap:
                    self._solve(factors, index, self._narrow, 1 / (len(self.findings) - position))

    def _weakest_first(self, factors: PartialFactors) -> list[int]:
        own = self.findings[factors]
        return sorted(range(len(own)), key=lambda index: (own[index].upper, own[index].lower))

    def _undecided(self, factors: PartialFactors) -> list[int]:
        """The cases that keep a row undecided."""
        verdicts = [each.verdict for each in self.findings[factors]]
        return [i for i in self._weakest_first(factors) if verdicts[i] == UNDECIDED and FAILS not in verdicts]

    def _solve(self, factors: PartialFactors, index: int, study: Callable[..., Result], share: float) -> None:
        """Run a study on a case with a share of the time left, and keep the better of its findings."""
        old, left = self.findings[factors][index], self.deadline.left
        if left <= 0:
            return

        def progress(row: Record) -> None:
            if self.progress:
                figures = {name: row[name] for name in ("elements", "lower", "upper")}
                where = {"combination": factors.name, "case": index + 1}
                self.progress(where | figures | {"seconds": self.deadline.seconds})

        result = study(old.case.model, share * left, progress)
        new = Finding(old.case, result)
        self.findings[factors][index] = min(new, old, key=lambda f: (f.verdict == UNDECIDED, f.gap))
        if result.message == INTERRUPTED[1]:
            raise KeyboardInterrupt

    def _decide(
        self,
        model: Model,
        seconds: float,
        progress: Callable[[Record], None],
        refine: bool = True,
        floor: float | None = None,
    ) -> Result:
        setup = SearchSetup.of(model, self.gap, self.solver, seconds, None, self.order, self.max_elements)
        return decide(setup, progress, refine, floor)

    def _narrow(self, model: Model, seconds: float, progress: Callable[[Record], None]) -> Result:
        return safety_factor(
            model,
            self.gap,
            self.solver,
            seconds,
            None,
            self.order,
            max_elements=self.max_elements,
            progress=progress,
        )
