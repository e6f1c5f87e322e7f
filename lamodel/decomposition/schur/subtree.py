"""One region's share of the iterate and of each Newton step. Its methods take and give only border vectors.

With the multipliers y of the equalities and z of the cones, and a proximal weight rho, the step solves

    A dx + D dw = b - A x - D w                       ds = G dx + (G x + h - s)
    (q + rho) dx - A' dy - G' dz = A' y + G' z - c - q x       V ds + V^-T dz = target

Eliminating dz, ds and then dx leaves the normal equations in the *outer* unknowns, dy and dw.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from lamodel.arrays import Array
from lamodel.cones import Cone
from lamodel.decomposition.schur.cones import Cones, SecondOrder
from lamodel.decomposition.schur.elimination import Groups, block_diagonal
from lamodel.decomposition.schur.fronts import Fronts
from lamodel.decomposition.schur.ordering import membership, tree_of
from lamodel.decomposition.schur.semidefinite import Semidefinite
from lamodel.decomposition.schur.splitting import RegionForm

FIRST_MU = 5.0

Iterate = tuple[Array, Array, Array, Array]
"""x; y followed by w; s; z."""


@dataclass(frozen=True, eq=False)
class Report:
    """What a region tells of a point or of a direction."""

    sums: Array
    greatest: Array
    border: Array  # its terms in the residuals of the links, and of the bordered variables


@dataclass(eq=False)
class _Step:
    target: Array
    residual: Array  # of the outer equations, which it is to remove
    left: Array  # what it leaves of that
    dx: Array
    douter: Array
    ds: Array = field(init=False)
    scaled_ds: Array = field(init=False)
    scaled_dz: Array = field(init=False)


def cones_of(cone: Cone) -> Cones:
    if cone.kind == "power":
        from lamodel.decomposition.schur.power import Power

        return Power(cone.exponent)
    return Semidefinite(cone.side) if cone.kind == "semidefinite" else SecondOrder()


def _largest(vector: Array) -> float:
    return float(np.maximum(vector.max(initial=0), -vector.min(initial=0)))


def _narrow(matrix: sparse.sparray) -> sparse.csr_array:
    """With sorted indices of 32 bits, so that each kernel is compiled once."""
    rows = sparse.csr_array(matrix)
    rows.sum_duplicates()
    return sparse.csr_array(
        (rows.data, rows.indices.astype(np.int32), rows.indptr.astype(np.int32)), rows.shape
    )


class Subtree:
    _step: _Step

    def __init__(self, form: RegionForm) -> None:
        self._inner, self._height = form.inner, len(form.right)
        touches = _narrow((form.equalities.astype(bool) @ membership(form.group)).T)
        tree = tree_of(touches, form.cell, form.inner, len(form.bordered_cost))
        group = np.argsort(tree.groups)[form.group]
        self._rows, self._columns = tree.rows, np.argsort(group, kind="stable")
        starts = np.append(0, np.cumsum(np.bincount(group)))

        self._cones: list[tuple[Cones, slice, slice, int]] = []  # with their rows, their scalings, their size
        entries, row_group = form.cone_matrix.tocoo(), np.zeros(len(form.cone_offset), dtype=int)
        row_group[entries.row] = group[entries.col]
        row = place = 0
        for cone, count in form.cones:
            rows, places = slice(row, row + count * cone.size), slice(place, place + count * cone.size**2)
            row_group[rows] = row_group[rows].reshape(count, -1).max(axis=1).repeat(cone.size)
            self._cones.append((cones_of(cone), rows, places, cone.size))
            row, place = rows.stop, places.stop
        kind = np.repeat(np.arange(len(form.cones)), [count * cone.size for cone, count in form.cones])
        self._cone_rows = np.lexsort((row_group, kind))
        sizes = np.repeat([cone.size for cone, _ in form.cones], [count for _, count in form.cones])
        self._degree = sum(
            own.degree * (rows.stop - rows.start) // size for own, rows, _, size in self._cones
        )

        self.At = _narrow(form.equalities[self._rows].T.tocsr()[self._columns])
        self.A = self.At.T
        self._sizes = sparse.csr_array((np.abs(self.At.data), self.At.indices, self.At.indptr), self.At.shape)
        self.G = _narrow(form.cone_matrix[self._cone_rows][:, self._columns])
        self.V = block_diagonal(np.append(0, np.cumsum(sizes)).astype(int))
        self.Gt, self.Vt = self.G.T, self.V.T
        self.D, self.b, self.h = (
            form.dense[self._rows],
            form.right[self._rows],
            form.cone_offset[self._cone_rows],
        )
        self.c, self.q = form.cost[self._columns], form.curvature[self._columns]
        self._bordered = form.bordered_cost, form.bordered_curvature
        self._groups = Groups(starts, self.G, row_group[self._cone_rows])
        self._fronts = Fronts(tree, _narrow(touches[tree.groups][:, self._rows]), starts, self.At)
        self._point = np.empty_like(self.h)

    def start(self, iterate: Iterate | None) -> Report:
        """Begin at an iterate that `iterate` gave, or at the centres of the cones."""
        if iterate is not None:
            self.x, self.outer, self.s, self.z = (np.array(part) for part in iterate)
        else:
            self.x, self.outer = np.zeros_like(self.c), np.zeros(sum(self.D.shape))
            self.s, self.z = np.empty_like(self.h), np.empty_like(self.h)
            for cones, rows, _, size in self._cones:
                self.s[rows], self.z[rows] = map(np.ravel, cones.start(self.h[rows].reshape(-1, size)))
            self.z *= FIRST_MU
        self._kept = self.iterate()
        return self._measure()

    def iterate(self) -> Iterate:
        return self.x, self.outer, self.s, self.z

    def keep(self) -> None:
        """Mark the iterate as the one to answer with."""
        self._kept = self.iterate()

    def go_back(self) -> Report:
        """Return to that iterate."""
        return self.start(self._kept)

    def answer(self) -> tuple[Array, Array, Array]:
        """x, the outer unknowns and z, in the order of the region's form."""
        x, outer, _, z = self._kept
        found = np.empty_like(x), outer.copy(), np.empty_like(z)
        found[0][self._columns], found[1][self._rows], found[2][self._cone_rows] = x, outer[: self._height], z
        return found

    def _outer_terms(self, x: Array, outer: Array) -> Array:
        """A x + D w, followed by D' y - q w."""
        y, w = outer[: self._height], outer[self._height :]
        return np.concatenate([self.A @ x + self.D.dot(w), y @ self.D - self._bordered[1] * w])

    def _measure(self) -> Report:
        """Sums: the objective, the dual's, s z, the degree. Greatest: the residuals, and the unknowns."""
        (x, outer, s, z), (cost, curvature) = self.iterate(), self._bordered
        y, w = outer[: self._height], outer[self._height :]
        self._outer_residual = np.concatenate([self.b, cost]) - self._outer_terms(x, outer)
        self._cone_residual = self.G @ x + self.h - s
        curved = self.q * x
        self._dual_residual = self.At @ y + self.Gt @ z - self.c - curved
        square = (x @ curved + w @ (curvature * w)) / 2
        sums = self.c @ x + cost @ w + square, self.b @ y - self.h @ z - square, s @ z, self._degree
        residuals = self._outer_residual[: self._inner], self._cone_residual, self._dual_residual
        greatest = [*map(_largest, residuals), max(_largest(x), _largest(w)), max(_largest(y), _largest(z))]
        return Report(np.array(sums), np.array(greatest), self._outer_residual[self._inner :].copy())

    def factorise(self, least: float, share: float) -> tuple[Array, Array]:
        """The Schur complement on the border, and the border's diagonal.

        A variable's proximal weight is `least`, and a `share` of the size of the terms in its dual equation.
        """
        for cones, rows, places, size in self._cones:
            s, z, point = (vector[rows].reshape(-1, size) for vector in (self.s, self.z, self._point))
            cones.scale(s, z, self.V.data[places].reshape(-1, size, size), point)
        proximal = least + share * (self._sizes @ np.abs(self.outer[: self._height]))
        self._groups.factorise(self.V, self.q + proximal)
        self._scaled_residual = self.V @ self._cone_residual
        return self._fronts.factorise(self._groups.root, self.D)

    def predict(self) -> Array:
        """Begin the step that aims at the optimum itself. Like the next four, it gives the border's terms."""
        return self._begin(-self._point, self._dual_residual, self._outer_residual)

    def correct(self, mu: float) -> Array:
        """Begin the step to the central path at `mu`, allowing for the predictor's curvature."""
        step, target = self._step, np.empty_like(self._point)
        for cones, (point, ds, dz, own) in self._by_kind(self._point, step.scaled_ds, step.scaled_dz, target):
            cones.correct(point, ds, dz, mu, own)
        return self._begin(target, self._dual_residual, self._outer_residual)

    def centre(self, primal: float, dual: float, low: float, high: float) -> Array:
        """Begin a step like the last, but whose products at these lengths lie between two limits."""
        step = self._earlier = self._step
        vectors = self._point, primal * step.scaled_ds, dual * step.scaled_dz, step.target.copy()
        for cones, (point, ds, dz, own) in self._by_kind(*vectors):
            cones.centre(point, ds, dz, low, high, own)
        return self._begin(vectors[-1], self._dual_residual, self._outer_residual)

    def restore(self, primal: bool) -> Array:
        """Begin the step that removes only the primal residuals, or only the dual ones."""
        residual = self._outer_residual * ((np.arange(len(self.outer)) < self._height) == primal)
        if primal:
            return self._begin(np.zeros_like(self._point), np.zeros_like(self.x), residual)
        return self._begin(self._scaled_residual, self._dual_residual, residual)

    def refine(self) -> Array:
        """Begin a correction for what the step leaves of the outer equations."""
        self._fronts.forward(self._step.left)
        return self._step.left[self._inner :].copy()

    def undo(self) -> None:
        """Return to the step before `centre`."""
        self._step = self._earlier

    def _begin(self, target: Array, dual_residual: Array, outer_residual: Array) -> Array:
        dx = self._groups.solve(dual_residual + self.Gt @ (self.Vt @ (target - self._scaled_residual)))
        self._step = _Step(target, outer_residual, outer_residual.copy(), dx, np.zeros_like(self.outer))
        self._step.left[: self._height] -= self.A @ dx
        return self.refine()

    def finish(self, border: Array) -> Report:
        """Complete the step, given its border.

        Sums: the terms of the new s z in the primal length, the dual length, and both. Greatest: what is left
        of the inner equalities, and the inverses of the longest primal and dual lengths.
        """
        step = self._step
        change = step.left
        change[self._inner :] = border
        self._fronts.backward(change)
        step.dx += self._groups.solve(self.At @ change[: self._height])
        step.douter += change
        step.left = step.residual - self._outer_terms(step.dx, step.douter)
        step.ds = self.G @ step.dx + self._cone_residual
        ds = step.scaled_ds = self.V @ step.ds
        dz = step.scaled_dz = step.target - ds
        primal = dual = 2.0
        for cones, (point, own_ds, own_dz) in self._by_kind(self._point, ds, dz):
            primal, dual = cones.step(point, own_ds, False, primal), cones.step(point, own_dz, True, dual)
        sums = np.array([ds @ self._point, dz @ self._point, ds @ dz])
        greatest = np.array([_largest(step.left[: self._inner]), *1 / np.array([primal, dual])])
        return Report(sums, greatest, step.left[self._inner :].copy())

    def advance(self, primal: float, dual: float) -> Report:
        """Take the step, to these lengths."""
        step = self._step
        step.douter[: self._height] *= dual
        step.douter[self._height :] *= primal
        self.x, self.outer = self.x + primal * step.dx, self.outer + step.douter
        self.s, self.z = self.s + primal * step.ds, self.z + dual * (self.Vt @ step.scaled_dz)
        return self._measure()

    def _by_kind(self, *vectors: Array) -> Iterator[tuple[Cones, list[Array]]]:
        """Each kind of cone, with its part (cones, size) of each vector."""
        for cones, rows, _, size in self._cones:
            yield cones, [vector[rows].reshape(-1, size) for vector in vectors]
