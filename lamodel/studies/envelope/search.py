"""The domain of safe loads: each solve aims where its inside and outside are farthest apart."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lamodel.arrays import Array
from lamodel.engine.adapt import next_mesh
from lamodel.engine.search import LimitReached, SearchSetup, run_to_verdict
from lamodel.engine.solve import Verdict
from lamodel.errors import ModelError, check_choice, check_number
from lamodel.families.registry import family_of
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.validation import check_model
from lamodel.solvers.base import Solver
from lamodel.studies.envelope import polytopes
from lamodel.studies.envelope.domain import Envelope
from lamodel.studies.envelope.probes import Probe, Prober
from lamodel.table import Table, format_value

WINDOW, HORIZON = 3.0, 200.0
"""In units of each load's typical size: what is shown of an open domain, and the farthest load tried."""

FLAT = 1e-5
"""A polytope no thicker than this many units has no inside."""

MOST_ZOOM = 10
"""A limit further off than this many typical sizes sets no unit, for the domain would look flat in it."""

MESH_SHARE = 0.65
"""The share of the gap that is left to the meshes. The rest is for the corners between two directions."""

NEARER = 0.15
"""A probe with e times the cells of another counts as nearer by this many radians."""

MOST_SOLVES = 3000

Range = tuple[float | None, float | None]


def envelope(
    model: Model,
    *loads: str,
    gap: float = 0.02,
    held: Mapping[str, float] | None = None,
    within: Mapping[str, Range] | None = None,
    solver: Solver | str | None = None,
    time_limit: float | None = None,
    mesh: Mesh | None = None,
    order: int | None = None,
    max_elements: int | None = None,
    progress: Callable[[dict[str, Any]], None] | None = None,
) -> Envelope:
    """The combinations of two or three named loads that the model carries, from inside and from outside.

    held: the multiple at which each other load stays; 1 by default.
    within: the (least, greatest) multiple of a load that is of interest; either may be None.
    The other arguments are those of `solve`; `mesh` is where refinement starts.
    """
    check_model(model)
    names = tuple(check_choice(name, "The name of a load", model.loads) for name in loads or model.loads)
    if len(names) not in (2, 3) or len(set(names)) < len(names):
        raise ModelError(
            f"An envelope takes two or three different loads, not {list(names)}. The model's are "
            f"{', '.join(map(repr, model.loads))}. For one load, la.solve gives each end, by `sense`."
        )
    others = dict.fromkeys((name for name in model.loads if name not in names), 1.0)
    for name, value in (held or {}).items():
        others[check_choice(name, "A held load", others)] = check_number(
            value, f"The held multiple of {name!r}"
        )
    limits = _limits(names, within or {})
    setup = SearchSetup.of(model, gap, solver, time_limit, mesh, order, max_elements)
    search = _Search(Prober(setup, names, others), limits, progress)
    wide = "Both sides hold, but are further apart than was asked for"
    return search.result(run_to_verdict(search.run, lambda: bool(search.probes), wide))


def _limits(names: tuple[str, ...], within: Mapping[str, Range]) -> Array:
    """(2, loads), NaN where none is given."""
    limits = np.full((2, len(names)), np.nan)
    for name, ends in within.items():
        column = names.index(check_choice(name, "A load in `within`", names))
        if not isinstance(ends, tuple | list) or len(ends) != 2:
            raise ModelError(f"The range of {name!r} must be (least, greatest), not {ends!r}.")
        for row, end in enumerate(ends):
            if end not in (None, (-math.inf, math.inf)[row]):
                limits[row, column] = check_number(end, f"An end of the range of {name!r}")
        if limits[0, column] >= limits[1, column]:
            raise ModelError(f"The range of {name!r} must be (least, greatest), not {ends!r}.")
    return limits


@dataclass(frozen=True, eq=False)
class _Sandwich:
    """What the probes show within a window, in units of each load's typical size."""

    window: Array
    fence: Array  # the half-spaces of the outer polytope
    depth: float  # the radius of the largest ball in it
    centre: Array
    inner: Array  # vertices; none while the polytope is flat
    outer: Array
    gaps: Array  # at each vertex of the outer one
    holds_origin: bool = False

    @staticmethod
    def of(points: Array, sides: Array, window: Array) -> _Sandwich:
        frame, none = polytopes.box(*window), points[:0]
        fence, hull = np.vstack([sides, frame]), polytopes.sides_of(points)
        centre, depth = polytopes.deepest(fence)
        if abs(depth) <= FLAT:  # leave room to draw it
            fence[:, -1] += 2 * FLAT
        outer = polytopes.vertices_of(fence, centre) if depth >= -FLAT else none
        if hull is not None and depth > FLAT:
            walls = np.vstack([hull, frame])
            middle, thickness = polytopes.deepest(walls)
            if thickness > FLAT / 2:
                inner = polytopes.vertices_of(walls, middle)
                centre = polytopes.centroid(inner)
                if polytopes.gauge(0 * centre[None], walls, centre)[0] < 0.2:
                    centre = 0 * centre
                ratios, holds_origin = polytopes.gauge(outer, walls, centre), walls[:, -1].min() > -FLAT / 2
                if holds_origin and centre.any():
                    loose = walls + FLAT * np.eye(walls.shape[1])[-1]
                    ratios = np.minimum(ratios, polytopes.gauge(outer, loose, 0 * centre) + FLAT)
                gaps = 2 * np.maximum(ratios - 1, 0) / (ratios + 1)
                return _Sandwich(window, fence, depth, centre, inner, outer, gaps, holds_origin)
        return _Sandwich(window, fence, depth, centre, none, outer, np.full(len(outer), np.inf))

    @property
    def gap(self) -> float:
        return float(self.gaps.max()) if len(self.gaps) else math.inf

    def shows(self, points: Array) -> Array:
        """Whether each point is in the window."""
        return ((points >= self.window[0]) & (points <= self.window[1])).all(axis=1)

    def bearings(self, points: Array) -> Array:
        """Unit vectors from the centre, in coordinates in which the domain is about round."""
        shape = np.linalg.cholesky(np.cov((self.inner if len(self.inner) else self.outer).T))
        vectors = np.linalg.solve(shape, (points - self.centre).T).T
        return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)


class _Search:
    """Each solve takes the mesh of the nearest earlier one, refined if that left too wide a gap."""

    def __init__(
        self, prober: Prober, limits: Array, progress: Callable[[dict[str, Any]], None] | None
    ) -> None:
        self.prober, self.setup, self.limits, self.progress = prober, prober.setup, limits, progress
        self.count = len(prober.names)
        self.scale, self.reach, self.open = np.ones(self.count), WINDOW, False
        self.probes: list[Probe] = []
        self.history: list[dict[str, Any]] = []

    def run(self) -> Verdict:
        for axis in np.eye(self.count):
            for direction in (axis, -axis):
                if not any((probe.direction == direction).all() for probe in self.probes):
                    self._solve(0 * axis, direction, self.setup.mesh, None)
        for load in np.flatnonzero(np.ptp(self.limits, axis=0) < 100 * FLAT * self.scale):
            raise ModelError(
                f"The range of {self.prober.names[load]!r} is too narrow to draw, for that load is typically "
                f"{self.scale[load]:.3g}. Widen it, or hold the load at one value with `held`."
            )
        while True:
            now = self._sandwich()
            if verdict := self._verdict(now):
                return verdict
            target = self._target(now)
            direction = (target - now.centre) / np.abs(target - now.centre).max()
            cap = np.ptp(now.window, axis=0).max() if self.open else HORIZON
            self._solve(now.centre * self.scale, direction * self.scale, self._mesh(now, target), cap)

    def _solve(self, pole: Array, direction: Array, mesh: Mesh, cap: float | None) -> None:
        found = self.prober.probe(pole, direction, mesh, cap)
        self.probes += found
        if cap is None:
            self._measure(int(np.abs(direction).argmax()))
        gap = math.inf if cap is None else self._sandwich().gap
        row = {"solve": len(self.history) + 1, "elements": len(mesh), "gap": gap}
        self.history.append(row | {"seconds": self.setup.options.deadline.seconds})
        if self.progress:
            self.progress(self.history[-1])
        if gap > self.setup.gap:
            self.setup.check_time(found[0].done.interrupted)

    def _measure(self, axis: int) -> None:
        """A load's typical size: where its axis leaves the domain, else a unit; or a limit not far beyond."""
        own = [probe.done for probe in self.probes if probe.direction[axis]]
        unit = own[0].kinematic.unit
        sizes = [abs(done.kinematic.bound("max") or 0) for done in own]
        sizes = [size for size in sizes if 1e-4 < size / unit < 1e5] or [unit]
        low, high = np.nan_to_num(self.limits[:, axis]) / WINDOW * 1.5
        self.scale[axis] = max(*sizes, low, -high, min(max(-low, high), MOST_ZOOM * max(sizes)))

    def _evidence(self) -> tuple[Array, Array]:
        """The safe points and the half-spaces, in units of `scale`."""
        points = np.array([p.point for p in self.probes if p.point is not None]).reshape(-1, self.count)
        cuts = [(p.side, p.doubts) for p in self.probes if p.side is not None and p.doubts is not None]
        sides = np.array([side for side, _ in cuts]).reshape(-1, self.count + 1)
        # A half-space is used far from the line that gave it, so it takes the doubt of the farthest load.
        sides[:, -1] += [doubts @ (HORIZON * self.scale) for _, doubts in cuts]
        sides = sides * np.append(self.scale, 1)
        lengths = np.maximum(np.linalg.norm(sides[:, :-1], axis=1), np.abs(sides[:, -1]) / HORIZON**2)
        return points / self.scale, sides[lengths > 0] / lengths[lengths > 0, None]

    def _sandwich(self) -> _Sandwich:
        """The window widens while the domain nears its edge. If it still does at the horizon, it is open."""
        free, signs = np.isnan(self.limits), np.array([[-1], [1]])

        def within(reach: float) -> _Sandwich:
            window = np.where(free, reach * signs, np.clip(self.limits / self.scale, -reach, reach))
            return _Sandwich.of(*self._evidence(), window)

        while True:
            now = within(self.reach)
            reached = (signs * now.inner[:, None] > 0.5 * self.reach).any(axis=0)
            if (short := (reached & (signs * self.limits > self.reach * self.scale)).any(axis=0)).any():
                self.scale[short] *= 4  # toward a limit that was too far off to set the unit
                continue
            nears = (free & reached).any()
            if self.open or not (nears or now.depth < FLAT) or (self.reach * 4 > HORIZON and not nears):
                return now
            self.reach *= 4
            if self.reach > HORIZON:
                self.open, self.reach = True, WINDOW
                while self.reach * 4 < HORIZON and not len(within(self.reach / 1.5).inner):
                    self.reach *= 2

    def _verdict(self, now: _Sandwich) -> Verdict | None:
        gap = self.setup.gap
        if now.gap <= gap:
            return (
                "converged",
                f"The two sides are within the gap of {format_value(gap, 'gap')} that was asked for.",
            )
        if now.depth < -FLAT:
            return "overloaded", "No combination of these loads is safe, in the range that was looked at."
        if now.depth <= FLAT:
            return "unstable", (
                "The domain is flat: the least change of some combination of these loads causes collapse. "
                "Check the supports and contacts, or find each load's limit with la.solve."
            )
        most = max(row["elements"] for row in self.history)
        before = [row["gap"] for row in self.history if 30 * row["elements"] <= most]
        if len(self.history) >= MOST_SOLVES or (before and not now.gap < 0.85 * max(before)):
            raise LimitReached("refinement has ceased to bring them together")
        return None

    def _target(self, now: _Sandwich) -> Array:
        """The outer vertex that is farthest outside; with no inside yet, the one least aimed at."""
        if len(now.inner):
            return now.outer[np.round(now.gaps, 6).argmax()]
        tried = now.bearings(now.centre + np.array([probe.direction for probe in self.probes]) / self.scale)
        return now.outer[np.exp(4 * now.bearings(now.outer) @ tried.T).sum(axis=1).argmin()]

    def _mesh(self, now: _Sandwich, target: Array) -> Mesh:
        spots = [p.pole + HORIZON * p.direction if p.point is None else p.point for p in self.probes]
        apart = np.linalg.norm(
            now.bearings(np.array(spots) / self.scale) - now.bearings(target[None]), axis=1
        )
        fineness = np.log([len(probe.done.problem.mesh) for probe in self.probes])
        source = self.probes[len(spots) - 1 - int((apart - NEARER * fineness)[::-1].argmin())]
        mesh, excess = source.done.problem.mesh, self._own_gap(source, now) / (MESH_SHARE * self.setup.gap)
        if excess <= 1:
            return mesh
        return self.setup.allowed(next_mesh(source.done, self.setup.growth(mesh, 1.2 * excess)), mesh)

    def _own_gap(self, probe: Probe, now: _Sandwich) -> float:
        """Between a probe's point and its half-space, as the gap is measured."""
        if probe.point is None:
            empty = probe.side is not None and probe.side[:-1] @ probe.pole > probe.side[-1]
            return 0.0 if empty else math.inf
        if (np.abs(probe.point / self.scale) > self.reach).any():
            return 0.0
        if probe.side is None:
            return math.inf
        behind = probe.side[:-1] @ (now.centre * self.scale)
        room = probe.side[-1] - (min(behind, 0) if now.holds_origin else behind)
        return float((probe.side[-1] - probe.side[:-1] @ probe.point) / room)

    def result(self, verdict: Verdict) -> Envelope:
        now, (points, sides), model = self._sandwich(), self._evidence(), self.setup.model
        if len(now.inner):
            inner, outer = (
                polytopes.pruned(now.inner),
                polytopes.vertices_of(now.fence, now.centre, tidy=True),
            )
        else:
            inner, outer = np.unique(points[now.shows(points)], axis=0), now.outer
        loaded = [p for p in self.probes if p.point is not None and (p.point != p.pole).any()]
        fields = [(probe.done.static.field, probe.done.kinematic.field) for probe in loaded[-4:]]
        notes = list(dict.fromkeys(note for pair in fields for note in family_of(model).notes(*pair)))
        notes += self.setup.options.fallbacks.notes
        if self.open:
            notes.append("The domain is open: it goes on beyond the window at which both sides are cut off.")
        elif (np.abs(outer) > 0.999 * self.reach).any():
            notes.append("The outer side is not closed yet: it is cut off at the window.")
        return Envelope(
            model,
            self.prober.names,
            np.round(inner, 13) * self.scale + 0.0,
            np.round(outer, 13) * self.scale + 0.0,
            now.gap,
            now.centre * self.scale,
            *verdict,
            self.open,
            now.window * self.scale,
            points * self.scale,
            sides / np.append(self.scale, 1),
            Table(self.history, "solves", model.name),
            notes,
            max((row["elements"] for row in self.history), default=len(self.setup.mesh)),
            self.setup.options.deadline.seconds,
        )
