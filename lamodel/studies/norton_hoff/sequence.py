"""The regularised kinematic sequence of Norton, Hoff and Friaa, for von Mises solids."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np

from lamodel.criteria.base import Criterion, Rigid
from lamodel.criteria.mises import VonMises
from lamodel.criteria.orthotropic import Orthotropic
from lamodel.engine.compile import Context, starting_mesh
from lamodel.errors import ModelError, SolverError, check_number
from lamodel.families.registry import family_of
from lamodel.families.solid.discrete.problem import SolidProblem
from lamodel.families.solid.formulation.norton_hoff import viscous
from lamodel.limits import MOST_EXPONENTS
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.validation import check_model, check_setting
from lamodel.program.builder import LOAD_FACTOR
from lamodel.result import Result
from lamodel.solvers.deadline import Deadline
from lamodel.studies.norton_hoff.flow import Flow
from lamodel.table import Record, Table

DEFAULT_EXPONENTS = (2.0, 1.1, 1.01, 1.001)


class NortonHoffSequence(Table):
    """The table that `norton_hoff` returns, with a row for each exponent.

    Attributes
    ----------
    model : Model
        The model that was solved.
    results : list of Result
        The mechanism of each row, to plot, save or verify.
    """

    def __init__(self, rows: list[Record], results: list[Result]) -> None:
        super().__init__(rows, "norton-hoff", results[0].model.name)
        self.results, self.model = results, results[0].model

    def __repr__(self) -> str:
        estimate = "is no bound" if self[0].estimate is not None else "is not defined with permanent loads"
        return f"{super().__repr__()}\nEach upper value is a checked bound. The estimate {estimate}."


def norton_hoff(
    model: Model,
    exponents: Iterable[float] | None = None,
    mesh: Mesh | None = None,
    order: int | None = None,
    *,
    progress: Callable[[Record], None] | None = None,
) -> NortonHoffSequence:
    """Bound the collapse load from above by viscous flows whose exponent goes to 1, on one mesh.

    Each flow starts from the last, and is checked as a mechanism.

    Parameters
    ----------
    model : Model
        A solid whose bodies are von Mises, orthotropic von Mises or rigid. It needs a variable load.
    exponents : list of float, optional
        Each above 1 and at most 2. By default 2, 1.1, 1.01 and 1.001.
    mesh : Mesh, optional
        By default it is a coarse mesh of the model. It is not refined.
    order : int, optional
        The polynomial degree of the stresses, with the default of `solve`.
    progress : callable, optional
        It is called with each row as it finishes.

    Returns
    -------
    NortonHoffSequence
        A row has the exponent `m`; `upper`, the checked bound on the load factor; `estimate`, a figure from
        the viscous stresses that is no bound, or None if there are permanent loads; the Newton `steps`; and
        the `seconds` so far. Ctrl-C returns the finished rows.

    Examples
    --------
    >>> model = la.load("ssnv124_block")
    >>> sequence = la.norton_hoff(model, [2, 1.1], la.mesh(model, elements=8))
    >>> round(sequence[-1].upper, 2)
    14.68
    """
    model = check_model(model)
    _check_materials(model)
    deadline, listed = Deadline(), _check_exponents(DEFAULT_EXPONENTS if exponents is None else exponents)
    problem = SolidProblem(model.copy(), starting_mesh(model, mesh), order)
    family = family_of(model)
    context = Context(family, problem, family.formulate(problem, "upper"), "upper", "max")
    form, dashpots = viscous(problem, context.formulation.builder)
    if not dashpots:
        raise ModelError("The Norton-Hoff method needs a body of VonMises with a yield stress above zero.")
    flow, rows, results = Flow(form, dashpots), [], []
    try:
        for m in listed:
            steps = flow.solve(m)
            results.append(_result(context, flow, m, deadline.seconds))
            upper = results[-1].upper
            row = {"m": m, "upper": upper, "estimate": _estimate(problem, flow, m, upper)}
            rows.append(row | {"steps": steps, "seconds": deadline.seconds})
            if progress:
                progress(rows[-1])
    except KeyboardInterrupt:
        if not rows:
            raise
    return NortonHoffSequence(rows, results[: len(rows)])


def _check_exponents(exponents: Iterable[float]) -> list[float]:
    given = exponents if np.iterable(exponents) and not isinstance(exponents, str) else [exponents]
    listed = [check_number(m, "An exponent") for m in islice(given, MOST_EXPONENTS + 1)]
    if len(listed) > MOST_EXPONENTS:
        raise ModelError(f"A sequence takes at most {MOST_EXPONENTS:,} exponents. Give fewer.")
    if not listed or not all(1 < m <= 2 for m in listed):
        raise ModelError(f"Give exponents above 1 and at most 2, such as [1.1, 1.01], not {listed}.")
    return listed


def _is_mises(criterion: Criterion) -> bool:
    if isinstance(criterion, Orthotropic):
        return _is_mises(criterion.base)
    return isinstance(criterion, VonMises)


def _check_materials(model: Model) -> None:
    check_setting(model, "solid", "The Norton-Hoff method is for solids")
    for member in model.members[:1]:
        raise ModelError(
            f"The Norton-Hoff method is for solids alone, and {member.name!r} is a member. Use la.solve.",
            member.where,
        )
    for body in model.bodies:
        if not (_is_mises(body.criterion) or isinstance(body.criterion, Rigid)):
            raise ModelError(
                f"The Norton-Hoff method is for von Mises materials, and {body.name!r} is "
                f"{type(body.criterion).__name__}. Use la.solve, which takes every criterion.",
                body.where,
            )


def _result(context: Context, flow: Flow, m: float, seconds: float) -> Result:
    unused = {group.name: 0 * group.offset for group in context.formulation.builder.rows}
    proof = context.proof(flow.iterate.variables, unused | flow.multipliers())
    upper = proof.certificate.bound()
    if upper is None:
        failures = ", ".join(proof.certificate.failures) or "the work of the loads"
        raise SolverError(f"The flow at m = {m:.10g} failed the check of: {failures}. Use la.solve.")
    message = f"The Norton-Hoff flow at m = {m:.10g} proves the upper bound; nothing proves a lower one."
    model, mesh = context.problem.model, context.problem.mesh
    return Result(model, mesh, -math.inf, upper, "stopped", message, None, proof, seconds=seconds)


def _estimate(problem: SolidProblem, flow: Flow, m: float, upper: float) -> float | None:
    """The load that the viscous stresses carry, over m and over their greatest ratio to the strength."""
    if problem.loads.intensity[0]:
        return None
    return min(float(problem.unit * flow.iterate.variables[LOAD_FACTOR] / (m * flow.utilisation())), upper)
