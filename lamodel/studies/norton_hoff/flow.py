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

CREEP = 1e-5
"""Below this share of the typical rate the law is linear, so that a rigid zone has a finite viscosity."""

SETTLED = 1e-7
"""The method stops when a step promises less than this share of the potential."""

MOST_STEPS = 60

SHARES = 0.5 ** np.arange(12)
"""The parts of a step that are tried, until one lowers the potential."""

_NO_FLOW = {
    "unbounded": "The variable loads do no work in any flow of this mesh, so there is no collapse load.",
    "infeasible": "The permanent loads cause collapse whatever the load factor. Check the supports.",
}


@dataclass(frozen=True, eq=False)
class State:
    """An iterate. The multipliers hold the velocities, and the variables the stresses."""

    multipliers: Array
    variables: Array
    rates: list[Array]  # for each group of dashpots (points, components): rate times thickness, over the unit

    def toward(self, other: State, share: float) -> State:
        """The flow that lies `share` of the way to another, with that one's stresses."""
        rates = [mine + share * (theirs - mine) for mine, theirs in zip(self.rates, other.rates, strict=True)]
        return State(
            self.multipliers + share * (other.multipliers - self.multipliers), other.variables, rates
        )


class Flow:
    """It begins as the linear flow, m = 2, and `relax` takes it from one exponent to the next."""

    def __init__(self, form: StandardForm, dashpots: list[Dashpots]) -> None:
        self.form, self.dashpots, self.m, self.creep = form, dashpots, 2.0, CREEP
        self.unit = 1 / sum(float(group.capacity.sum()) for group in dashpots)  # the typical rate
        rest = np.zeros(form.size)
        self.state = self._newton(State(np.zeros(0), rest, [group.stresses(rest) for group in dashpots]))
        first, second = self._moment(self.state, 1), self._moment(self.state, 2)
        if first * self.unit < 1e-7:
            raise ModelError("The model moves under the least load, without deforming. Check the supports.")
        self.unit *= second / first
        self.state = replace(self.state, rates=[rate * first / second for rate in self.state.rates])

    def relax(self, m: float) -> int:
        """Find the flow at the exponent m, and return the number of steps."""
        self.m, self.creep = m, CREEP if m == 2 else 1e2 * CREEP  # rounder at first, for longer steps
        for step in range(1, MOST_STEPS + 1):
            state, aim, before = self.state, self._newton(self.state), self._potential(self.state)
            share = next((s for s in SHARES if self._potential(state.toward(aim, s)) <= before), 0.0)
            self.state = state.toward(aim, share)
            gain = (before - self._potential(self.state)) / (self.unit * self._moment(state, m))
            if self.creep == CREEP and gain <= SETTLED * share:
                return step
            if share >= 0.5 or gain <= SETTLED:
                self.creep = max(self.creep / 5, CREEP)
        return MOST_STEPS

    def utilisation(self) -> float:
        """The greatest stress in a cell, over the strength."""
        cells = (group for group in self.dashpots if not group.layer)
        return max(np.linalg.norm(group.stresses(self.state.variables), axis=1).max() for group in cells)

    def multipliers(self) -> dict[str, Array]:
        """The flow as multipliers of the kinematic programme's rows, by group."""
        found = {run.name: self.state.multipliers[rows] for run, rows in self.form.spans()}
        for group, rate in zip(self.dashpots, self.state.rates, strict=True):
            found[group.name] = -self.unit * (group.selection.T @ (group.capacity[:, None] * rate).ravel())
        return found

    def _speed(self, group: Dashpots, rate: Array, creep: float) -> Array:
        """(points, 1): the norm of each rate, rounded off near zero."""
        thickness = group.thickness(self.m)
        return np.sqrt(((rate / thickness) ** 2).sum(axis=1, keepdims=True) + creep**2 / thickness)

    def _moment(self, state: State, order: float, creep: float = 0.0) -> float:
        """The integral of the strength times a power of the rate."""
        return sum(
            group.thickness(self.m) * float(group.capacity @ self._speed(group, rate, creep)[:, 0] ** order)
            for group, rate in zip(self.dashpots, state.rates, strict=True)
        )

    def _potential(self, state: State) -> float:
        inside = self.unit * self._moment(state, self.m, self.creep) / self.m
        return inside + float(self.form.offset @ state.multipliers)

    def _tangent(self, group: Dashpots, rate: Array, stress: Array) -> tuple[Array, Array]:
        """The law near a rate and a stress, as rate = compliance @ stress + drift."""
        m, speed, thickness = self.m, self._speed(group, rate, self.creep), group.thickness(self.m)
        lean = stress / np.maximum(speed ** (m - 1), np.linalg.norm(stress, axis=1, keepdims=True))
        outer = lean[:, :, None] * (rate / (thickness * speed))[:, None]
        softening = min(2 - m, 0.999)  # any more, and the solver cannot hold the equations
        inverse = np.linalg.inv(np.eye(rate.shape[1]) - softening * (outer + outer.swapaxes(1, 2)) / 2)
        compliance = thickness * speed[..., None] ** (2 - m) * inverse
        return compliance, rate - np.einsum("pij,pj->pi", inverse, rate)

    def _newton(self, state: State) -> State:
        """The flow under the laws that are tangent at `state`."""
        cost, quadratic, laws = self.form.cost.copy(), sparse.csr_array((self.form.size,) * 2), []
        for group, rate in zip(self.dashpots, state.rates, strict=True):
            compliance, drift = self._tangent(group, rate, group.stresses(state.variables))
            weight, points = self.unit * group.capacity[:, None], np.arange(len(rate) + 1)
            blocks = sparse.bsr_array((weight[..., None] * compliance, points[:-1], points))
            quadratic += group.deviator.T @ blocks.tocsr() @ group.deviator
            cost += group.deviator.T @ (weight * drift).ravel()
            laws.append((group, compliance, drift))
        answer = _solved(replace(self.form, cost=cost, quadratic=quadratic))
        rates = [np.einsum("pij,pj->pi", c, group.stresses(answer.x)) + drift for group, c, drift in laws]
        return State(answer.z, answer.x, rates)


def _solved(form: StandardForm) -> Answer:
    answer = Clarabel(tolerance=1e-9, options={"iterative_refinement_enable": True}).run(form, Deadline())
    if answer.status in _NO_FLOW:
        raise ModelError(_NO_FLOW[answer.status])
    if answer.status == "stopped":
        raise KeyboardInterrupt
    if answer.status == "failed":
        raise SolverError(f"A step of the Norton-Hoff method failed ({answer.message}). Use la.solve.")
    return answer
