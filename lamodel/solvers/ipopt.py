"""Ipopt: nonlinear programming, on a smooth statement of the cones."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lamodel.errors import SolverError, number
from lamodel.program.form import Answer, Form, Status
from lamodel.solvers.base import Solver, library
from lamodel.solvers.smooth import SmoothProgram
from lamodel.solvers.watch import Watch

_MUMPS = threading.Lock()
"""Ipopt's linear solver is not thread-safe."""

_STATUS: dict[int, Status] = {
    0: "optimal",
    1: "inaccurate",
    2: "infeasible",  # locally, which in a convex programme is everywhere
    3: "inaccurate",
    4: "unbounded",
    5: "stopped",
    -1: "inaccurate",
}


@dataclass(frozen=True)
class Ipopt(Solver):
    """Ipopt, through cyipopt.

    tolerance: Ipopt's own, on the scaled conditions of optimality.
    careful: lower the barrier steadily, which takes more iterations and fails less often.
    options: options of the library, by their own names.
    """

    tolerance: float = 1e-8
    careful: bool = False
    options: Mapping[str, Any] | None = None

    name = "ipopt"
    concurrent = False
    cones = frozenset({"zero", "nonnegative", "second_order"})

    def __post_init__(self) -> None:
        number(self.tolerance, "The tolerance", above=0)

    def safer(self) -> Solver | None:
        return None if self.careful else replace(self, careful=True)

    def run(self, form: Form, watch: Watch) -> Answer:
        cyipopt = library("cyipopt", "cyipopt-wheels==1.7.0.dev0")
        smooth = _Followed(form, watch)
        problem = cyipopt.Problem(
            smooth.size,
            len(smooth.high),
            smooth,
            smooth.low,
            smooth.cap,
            np.zeros(len(smooth.high)),
            smooth.high,
        )
        options = {
            "print_level": 0,
            "sb": "yes",
            "tol": self.tolerance,
            "max_iter": 500,
            "mu_strategy": "monotone" if self.careful else "adaptive",
            "nlp_scaling_method": "none",
            "bound_relax_factor": 0.0,
            "diverging_iterates_tol": 1e9,
            "perturb_always_cd": "yes",  # the equilibrium equations are not independent
            "jac_c_constant": "yes",
        }
        for key, value in {**options, **(self.options or {})}.items():
            try:
                problem.add_option(key, value)
            except TypeError as error:
                raise SolverError(f"Ipopt refuses the option {key} = {value!r}.") from error
        with _MUMPS, watch.interruptible():
            x, info = problem.solve(smooth.start)
        z = smooth.multipliers(x, info["mult_g"])
        status = _STATUS.get(info["status"], "failed") if np.isfinite(z).all() else "failed"
        message = f"Ipopt: {info['status_msg'].decode()}"
        return Answer(status, x[: form.size], z, message, max(len(smooth.history) - 1, 0), smooth.history)


class _Followed(SmoothProgram):
    """Notes each iteration, and stops when the watch says so."""

    def __init__(self, form: Form, watch: Watch) -> None:
        super().__init__(form)
        self._watch = watch
        self.history: list[dict[str, Any]] = []

    def intermediate(
        self, mode: int, iteration: int, objective: float, primal: float, dual: float, *_: float
    ) -> bool:
        value = self.form.unit * objective / self.form.weight
        self.history.append(self._watch.entry(iteration, value, residual=max(primal, dual)))
        return not self._watch.expired
