"""HiGHS: linear programming, on polyhedra inside or outside the cones."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.errors import SolverError, check_choice
from lamodel.program.form import Answer, Fallback, StandardForm, Status
from lamodel.program.linearise import linear_form
from lamodel.solvers.base import Solver, import_library, native_options, numeric_variants
from lamodel.solvers.deadline import Deadline
from lamodel.solvers.linear import LinearSolver
from lamodel.table import Record

if TYPE_CHECKING:
    from highspy import Highs

METHODS: dict[str, Record] = {
    # Presolve substitutes the equalities away, which costs the normal equations their accuracy.
    "hipo": {
        "solver": "hipo",
        "hipo_system": "normaleq",
        "hipo_ordering": "amd",
        "hipo_factor": "multifrontal",
        "presolve": "off",
    },
    "ipx": {"solver": "ipx"},
    "simplex": {"solver": "simplex"},
}

MOST_IPX_ROWS = 9000
"""Up to this many rows IPX is as quick as HiPO, and surer. Its time grows much faster."""

_OPTIONS = {
    "output_flag": False,
    "run_crossover": "off",
    "parallel": "off",
    "ipm_optimality_tolerance": 1e-7,
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
    "small_matrix_value": 1e-12,
}

_INTEGER_OPTIONS: Record = {"run_crossover": "on", "mip_feasibility_tolerance": 1e-8, "mip_rel_gap": 1e-6}

_INTERRUPTS = (
    "kCallbackIpmInterrupt",
    "kCallbackSimplexInterrupt",
    "kCallbackMipInterrupt",
    "kHighsCallbackQpInterrupt",
)

_ERRORS = (
    "max_relative_primal_infeasibility",
    "max_relative_dual_infeasibility",
    "max_relative_primal_residual_error",
    "max_relative_dual_residual_error",
    "primal_dual_objective_error",
)

OPTIMAL_ERROR = 1e-6
"""HiGHS calls a stalled solve optimal even well outside its tolerances. Beyond this error it is not."""

RESTART_ERROR = 1e-5
"""When HiPO ends with a larger error than this, the slower and surer IPX starts afresh."""

_STATUS: dict[str, Status] = {
    "kOptimal": "optimal",
    "kUnknown": "inaccurate",
    "kIterationLimit": "inaccurate",
    "kObjectiveBound": "stopped",
    "kObjectiveTarget": "stopped",
    "kSolutionLimit": "stopped",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kTimeLimit": "stopped",
    "kInterrupt": "stopped",
    "kHighsInterrupt": "stopped",
}


@dataclass(frozen=True)
class HiGHS(LinearSolver):
    """HiGHS: linear programming, on polyhedra on the safe side of every kind of cone.

    It alone takes variables that are whole numbers, by branch and bound. There are no multipliers then, and
    the entry "dual" of the history is the optimum that its search could not rule out.

    Parameters
    ----------
    facets : int, default 128
        The sides of the polygon that stands for a circle. It is within 1 - cos(pi / facets) of the circle.
    scheme : {"auto", "facets", "vertices", "lifted", "separable", "kelley"}, default "auto"
        How the polygon is written, as in `la.linearise`. "kelley" adds facets only where they are needed.
    dual : bool, optional
        Give the library the dual of the linear programme; by default, if that has fewer rows.
    method : {"interior", "hipo", "ipx", "simplex"}, default "interior"
        "ipx" is the surer interior-point method, and "hipo" the faster on large meshes; "interior" takes the
        one that suits the size. "simplex" suits small meshes.
    options : dict, optional
        Options of the library, by their own names.

    Examples
    --------
    >>> model = la.load("vertical_cut")
    >>> result = la.solve(model, mesh=la.mesh(model, 20, fans=False), order=1, solver=la.HiGHS(facets=12))
    >>> result.lower < 3.7776 < result.upper
    True
    """

    method: str = field(default="interior", kw_only=True)
    options: Mapping[str, object] | None = field(default=None, kw_only=True)

    name = "highs"
    step_cost = 4.0
    takes_integers = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice(self.method, "The method", ["interior", *METHODS])
        native_options(self.options)

    def safer(self) -> Solver | None:
        return replace(self, method="ipx") if self.method in ("interior", "hipo") else None

    def run(self, form: StandardForm, deadline: Deadline) -> Answer:
        if not form.integers:
            return super().run(form, deadline)
        if form.quadratic is not None or self.scheme == "kelley" or self.dual:
            raise SolverError(
                "With variables that are whole numbers, HiGHS takes no quadratic objective, and neither "
                "scheme='kelley' nor dual=True. Leave that out."
            )
        reduction = linear_form(form, self.facets, self.inside, self.scheme)
        return reduction.invert(self._branch_and_bound(reduction.form, deadline))

    def _branch_and_bound(self, form: StandardForm, deadline: Deadline) -> Answer:
        highs = self._run(form, _Bounds(form), _INTEGER_OPTIONS, deadline)
        model_status, found, info = highs.getModelStatus(), highs.getSolution(), highs.getInfo()
        status = _STATUS.get(model_status.name, "failed")
        if model_status.name == "kUnboundedOrInfeasible":
            costless = replace(form, cost=0 * form.cost)
            some = self._branch_and_bound(costless, deadline).status if form.cost.any() else "infeasible"
            status = "unbounded" if some == "optimal" else some
        x = np.array(found.col_value) if found.value_valid else np.zeros(form.size)
        best, nodes = info.mip_dual_bound / form.weight + form.constant, int(info.mip_node_count)
        history = [deadline.entry(nodes, form.unit * form.objective(x), dual=form.unit * best)]
        message, z = f"HiGHS: {highs.modelStatusToString(model_status)}", np.zeros(len(form.offset))
        return Answer(
            status, x, z, message, nodes, history, form.shape, lacks="z" if found.value_valid else "both"
        )

    def run_linear(self, form: StandardForm, deadline: Deadline) -> Answer:
        bounds, linear, method = _Bounds(form), form.quadratic is None, self.method
        few = bounds.others.sum() <= MOST_IPX_ROWS
        if method == "interior":
            method = "ipx" if linear and few else "hipo"
        if not linear and method != "hipo":
            # HiGHS would turn to its active-set method, which fails on a curvature that is zero in places.
            reason = f"the method {method} takes no quadratic objective"
            answer = replace(self, method="hipo").run_linear(form, deadline)
            message = f"{answer.message}, by hipo: {reason}"
            return replace(answer, message=message, fallback=Fallback("highs(method=hipo)", reason))
        # IPX may stall just short of the optimum, as round-off has it. The simplex method then finishes.
        finish = {"run_crossover": "choose"} if method == "ipx" and few else {}
        highs = self._run(form, bounds, METHODS[method] | finish, deadline)
        model_status, found, info = highs.getModelStatus(), highs.getSolution(), highs.getInfo()
        if model_status.name == "kMemoryLimit":
            raise MemoryError
        status = _STATUS.get(model_status.name, "failed")
        errors = [getattr(info, measure) for measure in _ERRORS]  # infinite where the method has none
        error = max((value for value in errors if value != np.inf), default=np.inf)
        if status in ("optimal", "inaccurate") and not (found.value_valid and found.dual_valid):
            status = "failed"
        if status == "optimal" and error > OPTIMAL_ERROR:
            status = "inaccurate"
        # When HiPO goes astray it may even call a programme unbounded, so only its optima are believed.
        believed = status in ("optimal", "stopped") or (status == "inaccurate" and error <= RESTART_ERROR)
        if method == "hipo" and linear and not believed:
            return replace(self, method="ipx").run_linear(form, deadline)
        if model_status.name == "kUnboundedOrInfeasible":
            status = self.unbounded_or_infeasible(form, deadline)
        x, z = np.zeros(form.size), np.zeros(len(form.offset))
        if found.value_valid:
            x = np.array(found.col_value)
        if found.dual_valid:
            z = bounds.multipliers(np.array(found.row_dual), np.array(found.col_dual)) / form.weight
        counts = (info.ipm_iteration_count, info.simplex_iteration_count, info.qp_iteration_count)
        iterations = sum(max(count, 0) for count in counts)
        history = [deadline.entry(iterations, form.unit * form.objective(x), residual=error)]
        message = f"HiGHS: {highs.modelStatusToString(model_status)}"
        return Answer(status, x, z, message, iterations, history, lacks="" if found.value_valid else "both")

    def _run(self, form: StandardForm, bounds: _Bounds, method: Record, deadline: Deadline) -> Highs:
        """The library's object, after its solve."""
        highs = new_highs()
        options = {**_OPTIONS, **method, "time_limit": deadline.left, **native_options(self.options)}
        for key, value in options.items():
            variants = numeric_variants(value, integer=type(value) is int)
            statuses = (highs.setOptionValue(key, v) for v in variants if isinstance(v, int | float | str))
            if all(status.name == "kError" for status in statuses):
                hipo = "hipo" in (key[:4], value)
                advice = " Install highspy[extras], or choose method='ipx'." if hipo else ""
                raise SolverError(f"HiGHS refuses the option {key} = {value!r}.{advice}")
        _load(highs, form, bounds)

        # Each thread keeps the pool of its first solve, and HiGHS will not start with one of another size.
        if "threads" in options:
            highs.resetGlobalScheduler(True)
        run_until(highs, deadline)
        return highs


def import_highspy() -> ModuleType:
    return import_library("highspy", "highspy[extras]")


def new_highs() -> Highs:
    """The library's object. Its public subclass prints a banner before it can be told to be quiet."""
    return import_highspy()._core._Highs()


def run_until(highs: Highs, deadline: Deadline) -> None:
    """Run the library's object until it ends, or the deadline expires."""

    def interrupt(kind: object, message: str, output: object, request: Any, data: None) -> None:
        request.user_interrupt = deadline.expired

    highs.setCallback(interrupt, None)
    for name, kind in import_highspy().cb.HighsCallbackType.__members__.items():
        if name in _INTERRUPTS:
            highs.startCallback(kind)
    with deadline.interruptible():
        highs.run()


class _Bounds:
    """The inequalities on one variable each, which HiGHS takes far more cheaply as bounds than as rows."""

    def __init__(self, form: StandardForm) -> None:
        matrix = form.matrix
        rows = np.flatnonzero(form.rows_of("nonnegative") & (np.diff(matrix.indptr) == 1))
        rows = rows[matrix.data[matrix.indptr[rows]] != 0]
        columns, slopes = matrix.indices[matrix.indptr[rows]], matrix.data[matrix.indptr[rows]]
        _, first = np.unique(2 * columns + (slopes > 0), return_index=True)  # one on each side
        self.rows, self.columns, self.slopes = rows[first], columns[first], slopes[first]
        self.others = np.ones(len(form.offset), dtype=bool)
        self.others[self.rows] = False
        self.limits = np.tile([[-np.inf], [np.inf]], form.size)
        self.limits[(self.slopes < 0).astype(int), self.columns] = -form.offset[self.rows] / self.slopes

    def multipliers(self, of_rows: Array, of_columns: Array) -> Array:
        z = np.zeros(len(self.others))
        z[self.others] = of_rows
        z[self.rows] = np.maximum(of_columns[self.columns] / self.slopes, 0)
        return z


def _load(highs: Highs, form: StandardForm, bounds: _Bounds) -> None:
    matrix = form.matrix[np.flatnonzero(bounds.others)]
    matrix.sum_duplicates()
    low = -form.offset[bounds.others]
    high = np.where(form.rows_of("zero")[bounds.others], low, np.inf)
    statuses = [
        highs.addVars(form.size, *bounds.limits),
        highs.changeColsCost(form.size, np.arange(form.size), form.weight * form.cost),
        highs.addRows(len(low), low, high, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data),
    ]
    if count := len(form.integers):
        kinds = np.full(count, int(import_highspy().HighsVarType.kInteger), dtype=np.uint8)
        statuses.append(highs.changeColsIntegrality(count, np.array(form.integers, dtype=np.int32), kinds))
    if form.quadratic is not None:
        lower = sparse.csc_array(sparse.tril(form.weight * form.quadratic))
        layout = int(import_highspy().HessianFormat.kTriangular)
        entries = lower.indptr, lower.indices, lower.data
        statuses.append(highs.passHessian(form.size, lower.nnz, layout, *entries))
    if any(status.name == "kError" for status in statuses):
        raise SolverError("HiGHS refuses the programme: look for a huge coefficient in what was added to it.")
