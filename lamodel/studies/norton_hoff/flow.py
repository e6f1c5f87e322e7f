"""The steady flow of a body of Norton-Hoff dashpots, by Newton's method.

The flow has the least potential, the sum of `capacity |rate|^m / m` less the power of the permanent loads,
among those in which the variable loads do unit work. Stresses and rates are linearised apart, which keeps the
steps long as m nears 1. Each step is a quadratic programme that holds incompressibility and the interfaces
exactly, so every iterate is a mechanism.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.errors import ModelError, SolverError
from lamodel.families.solid.formulation.norton_hoff import Dashpots
from lamodel.program.form import Answer, StandardForm
from lamodel.solvers.clarabel import Clarabel
from lamodel.solvers.deadline import Deadline

LEAST_SMOOTHING = 1e-5
"""Below this share of the typical rate the law is linear, so that a rigid zone has a finite viscosity."""

NEWTON_TOLERANCE = 1e-7
"""The method stops when a step promises less than this share of the potential."""

MOST_STEPS = 60

STEP_LENGTHS = 0.5 ** np.arange(12)
"""The parts of a step that are tried, until one lowers the potential."""

_NO_FLOW = {
    "unbounded": "The variable loads do no work in any flow of this mesh, so there is no collapse load.",
    "infeasible": "The permanent loads cause collapse whatever the load factor. Check the supports.",
}


@dataclass(frozen=True, eq=False)
class Iterate:
    """The multipliers hold the velocities, and the variables the stresses."""

    multipliers: Array
    variables: Array
    rates: list[Array]  # for each group of dashpots (points, components): rate times thickness, over the unit

    def toward(self, other: Iterate, share: float) -> Iterate:
        """The flow that lies `share` of the way to another, with that one's stresses."""
        rates = [mine + share * (theirs - mine) for mine, theirs in zip(self.rates, other.rates, strict=True)]
        multipliers = self.multipliers + share * (other.multipliers - self.multipliers)
        return Iterate(multipliers, other.variables, rates)


class Flow:
    """It begins as the linear flow, m = 2, and `solve` takes it from one exponent to the next."""

    def __init__(self, form: StandardForm, dashpots: list[Dashpots]) -> None:
        self.form, self.dashpots, self.m, self.smoothing = form, dashpots, 2.0, LEAST_SMOOTHING
        self.unit = 1 / sum(float(group.capacity.sum()) for group in dashpots)  # the typical rate
        rest = np.zeros(form.size)
        self.iterate = self._newton(Iterate(np.zeros(0), rest, [group.stresses(rest) for group in dashpots]))
        first, second = self._moment(self.iterate, 1), self._moment(self.iterate, 2)
        if first * self.unit < 1e-7:
            raise ModelError("The model moves under the least load, without deforming. Check the supports.")
        self.unit *= second / first
        self.iterate = replace(self.iterate, rates=[rate * first / second for rate in self.iterate.rates])

    def solve(self, m: float) -> int:
        """Find the flow at the exponent m, and return the number of steps."""
        # Smoother at first, for longer steps.
        self.m, self.smoothing = m, LEAST_SMOOTHING if m == 2 else 1e2 * LEAST_SMOOTHING
        for step in range(1, MOST_STEPS + 1):
            iterate, full, before = self.iterate, self._newton(self.iterate), self._potential(self.iterate)
            share = next((s for s in STEP_LENGTHS if self._potential(iterate.toward(full, s)) <= before), 0.0)
            self.iterate = iterate.toward(full, share)
            gain = (before - self._potential(self.iterate)) / (self.unit * self._moment(iterate, m))
            if self.smoothing == LEAST_SMOOTHING and gain <= NEWTON_TOLERANCE * share:
                return step
            if share >= 0.5 or gain <= NEWTON_TOLERANCE:
                self.smoothing = max(self.smoothing / 5, LEAST_SMOOTHING)
        return MOST_STEPS

    def utilisation(self) -> float:
        """The greatest stress in a cell, over the strength."""
        cells = (group for group in self.dashpots if not group.layer)
        return max(np.linalg.norm(group.stresses(self.iterate.variables), axis=1).max() for group in cells)

    def multipliers(self) -> dict[str, Array]:
        """The flow as multipliers of the kinematic programme's rows, by group."""
        found = {run.name: self.iterate.multipliers[rows] for run, rows in self.form.spans()}
        for group, rate in zip(self.dashpots, self.iterate.rates, strict=True):
            found[group.name] = -self.unit * (group.selection.T @ (group.capacity[:, None] * rate).ravel())
        return found

    def _speed(self, group: Dashpots, rate: Array, smoothing: float) -> Array:
        """(points, 1): the norm of each rate, rounded off near zero."""
        thickness = group.thickness(self.m)
        return np.sqrt(((rate / thickness) ** 2).sum(axis=1, keepdims=True) + smoothing**2 / thickness)

    def _moment(self, iterate: Iterate, order: float, smoothing: float = 0.0) -> float:
        """The integral of the strength times a power of the rate."""
        return sum(
            group.thickness(self.m)
            * float(group.capacity @ self._speed(group, rate, smoothing)[:, 0] ** order)
            for group, rate in zip(self.dashpots, iterate.rates, strict=True)
        )

    def _potential(self, iterate: Iterate) -> float:
        inside = self.unit * self._moment(iterate, self.m, self.smoothing) / self.m
        return inside + float(self.form.offset @ iterate.multipliers)

    def _tangent(self, group: Dashpots, rate: Array, stress: Array) -> tuple[Array, Array]:
        """The law near a rate and a stress, as rate = compliance @ stress + offset."""
        m, speed, thickness = self.m, self._speed(group, rate, self.smoothing), group.thickness(self.m)
        unit_stress = stress / np.maximum(speed ** (m - 1), np.linalg.norm(stress, axis=1, keepdims=True))
        outer = unit_stress[:, :, None] * (rate / (thickness * speed))[:, None]
        softening = min(2 - m, 0.999)  # any more, and the solver cannot hold the equations
        inverse = np.linalg.inv(np.eye(rate.shape[1]) - softening * (outer + outer.swapaxes(1, 2)) / 2)
        compliance = thickness * speed[..., None] ** (2 - m) * inverse
        return compliance, rate - np.einsum("pij,pj->pi", inverse, rate)

    def _newton(self, iterate: Iterate) -> Iterate:
        """The flow under the laws that are tangent at `iterate`."""
        cost, quadratic, laws = self.form.cost.copy(), sparse.csr_array((self.form.size,) * 2), []
        for group, rate in zip(self.dashpots, iterate.rates, strict=True):
            compliance, offset = self._tangent(group, rate, group.stresses(iterate.variables))
            weight, points = self.unit * group.capacity[:, None], np.arange(len(rate) + 1)
            blocks = sparse.bsr_array((weight[..., None] * compliance, points[:-1], points))
            quadratic += group.deviator.T @ blocks.tocsr() @ group.deviator
            cost += group.deviator.T @ (weight * offset).ravel()
            laws.append((group, compliance, offset))
        answer = _solve_step(replace(self.form, cost=cost, quadratic=quadratic))
        rates = [np.einsum("pij,pj->pi", c, group.stresses(answer.x)) + offset for group, c, offset in laws]
        return Iterate(answer.z, answer.x, rates)


def _solve_step(form: StandardForm) -> Answer:
    answer = Clarabel(tolerance=1e-9, options={"iterative_refinement_enable": True}).run(form, Deadline())
    if answer.status in _NO_FLOW:
        raise ModelError(_NO_FLOW[answer.status])
    if answer.status == "stopped":
        raise KeyboardInterrupt
    if answer.status == "failed":
        raise SolverError(f"A step of the Norton-Hoff method failed ({answer.message}). Use la.solve.")
    return answer
