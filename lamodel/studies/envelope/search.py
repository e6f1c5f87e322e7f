"""The domain of safe loads: each solve aims where its inside and outside are farthest apart."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from lamodel.arrays import Array
from lamodel.engine.adapt import next_mesh
from lamodel.engine.facets import facet_share
from lamodel.engine.search import LimitReached, SearchSetup, concluded
from lamodel.engine.solve import Verdict
from lamodel.errors import ModelError, check_choice, check_number
from lamodel.families.registry import family_of
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.validation import check_model
from lamodel.result import ZERO_LOAD_SHARE
from lamodel.solvers.base import Solver
from lamodel.studies.envelope import polytopes
from lamodel.studies.envelope.domain import Envelope
from lamodel.studies.envelope.pair import LEAST_THICKNESS, PolytopePair
from lamodel.studies.envelope.paths import LoadPath, PathSolver
from lamodel.table import Record, Table, format_value

WINDOW_SIZE = 3.0
"""Half the width of what is shown of an open domain, in units of each load's typical size."""
MOST_LOAD = 200.0
"""The largest load that is tried, in the same units."""

MOST_LOAD_UNIT = 10
"""A limit further off than this many typical sizes sets no unit, for the domain would look flat in it."""

MESH_GAP_SHARE = 0.65
"""The share of the gap that is left to the meshes. The rest is for the corners between two directions."""

FINER_MESH_BONUS = 0.15
"""A path with e times the cells of another counts as nearer by this many radians."""

MOST_COARSE_LOSS = 0.2
"""A bound keeps to coarse meshes until one of them costs it this share of the gap."""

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
    progress: Callable[[Record], None] | None = None,
) -> Envelope:
    """Bracket the domain of the combinations of two or three loads that a model carries.

    Stress fields prove an inner polygon or polyhedron, and mechanisms an outer one. Each solve aims where the
    two are farthest apart. Coordinates are multiples of the loads as the model declares them.

    Parameters
    ----------
    model : Model
        It needs at least two named loads.
    *loads : str
        The names of two or three of them. By default, all the model's loads.
    gap : float, default 0.02
        How much larger the outer polytope may be than the inner, as a fraction.
    held : dict of str to float, optional
        The multiple at which each other load stays: 1 by default.
    within : dict of str to tuple, optional
        The (least, greatest) multiple of a load that is of interest. Either end may be None.
    solver : Solver or str, optional
        A solver, or its name with any options, as in "highs(facets=48)". By default the fastest.
    time_limit : float, optional
        In seconds, for the whole search. There is none by default.
    mesh : Mesh, optional
        Where refinement starts. By default it is a coarse mesh of the model.
    order : int, optional
        The polynomial degree of the stresses, with the default of `solve`.
    max_elements : int, optional
        The most cells in a mesh: 250,000 in the plane and 30,000 in 3D by default.
    progress : callable, optional
        It is called with each solve's row of the history.

    Returns
    -------
    Envelope
        At a limit, or on Ctrl-C, it holds the polytopes so far, with the status "stopped".

    Examples
    --------
    >>> domain = la.envelope(la.load("portal"), "H", "V")
    >>> domain.check(H=0.5, V=0.3), domain.check(H=1.1, V=0)
    ('safe', 'unsafe')
    """
    model = check_model(model)
    names = tuple(check_choice(name, "The name of a load", model.loads) for name in loads or model.loads)
    if len(names) not in (2, 3) or len(set(names)) < len(names):
        raise ModelError(
            f"An envelope takes two or three different loads, not {list(names)}. The model's are "
            f"{', '.join(map(repr, model.loads))}. For one load, la.solve gives each end, by `sense`."
        )
    others = dict.fromkeys((name for name in model.loads if name not in names), 1.0)
    for name, value in (held or {}).items():
        check_choice(name, "A held load", others)
        others[name] = check_number(value, f"The held multiple of {name!r}")
    limits = _limits(names, within or {})
    setup = SearchSetup.of(model, gap, solver, time_limit, mesh, order, max_elements)
    wide = "Both sides hold, but are further apart than was asked for"
    return concluded(
        setup, lambda setup: _Search(PathSolver(setup, names, others), limits, progress), wide, "loads"
    )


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


class _Search:
    """Each solve takes the mesh of the nearest earlier one, refined if that left too wide a gap."""

    def __init__(self, solver: PathSolver, limits: Array, progress: Callable[[Record], None] | None) -> None:
        self.solver, self.setup, self.limits, self.progress = solver, solver.setup, limits, progress
        self.count = len(solver.names)
        self.scale, self.reach, self.open = np.ones(self.count), WINDOW_SIZE, False
        self.paths: list[LoadPath] = []
        self.sources: list[LoadPath] = []  # the paths whose meshes later ones may take
        self.refined: dict[LoadPath, Mesh] = {}  # the finer mesh that a source has led to
        self.coarse_bounds = ["lower", "upper"]  # those that a coarse mesh has not yet failed
        self.history: list[Record] = []

    def run(self) -> Verdict:
        for axis in np.eye(self.count):
            for direction in (axis, -axis):
                if not any((path.direction == direction).all() for path in self.paths):
                    found = self._keep(self.solver.solve(0 * axis, direction, self.setup.mesh, None))
                    self._set_unit(int(axis.argmax()))
                    self._record(found, math.inf)
        for load in np.flatnonzero(np.ptp(self.limits, axis=0) < 100 * LEAST_THICKNESS * self.scale):
            raise ModelError(
                f"The range of {self.solver.names[load]!r} is too narrow to draw, for that load is typically "
                f"{self.scale[load]:.3g}. Widen it, or hold the load at one value with `held`."
            )
        while True:
            now = self._polytopes()
            if verdict := self._verdict(now):
                return verdict
            self._record(self._solve(now, self._target(now)), self._polytopes().gap)

    def _solve(self, now: PolytopePair, target: Array) -> LoadPath:
        """Solve toward a target, and return the last path that this took.

        Often one bound needs a fine mesh and the other does not. So where a mesh is used again,
        one bound is first tried on a coarse one, which may even settle the target alone.
        """
        solver, (mesh, reused) = self.solver, self._mesh(now, target)
        line = now.centre * self.scale, (target - now.centre) / np.abs(target - now.centre).max() * self.scale
        cap = np.ptp(now.window, axis=0).max() if self.open else MOST_LOAD
        coarse = solver.coarser(mesh) if reused and self.coarse_bounds and now.gap < math.inf else None
        if coarse is None:
            return self._keep(solver.solve(*line, mesh, cap))
        bound = self.coarse_bounds[0]
        self.paths += (found := solver.solve_bound(*line, coarse, cap, bound))
        rough = found[0]
        if self._cut_short(rough) or self._polytopes().gap_near(target) <= self.setup.gap:
            return rough
        self.paths += (
            found := solver.solve_bound(*line, mesh, cap, "upper" if bound == "lower" else "lower")
        )
        fine = found[0]
        static, kinematic = (rough, fine) if bound == "lower" else (fine, rough)
        mixed_gap = self._own_gap(replace(kinematic, point=static.point), now)
        if self._cut_short(fine) or mixed_gap <= MESH_GAP_SHARE * self.setup.gap:
            self.sources += found
            return fine
        failed = mixed_gap == math.inf  # a whole round may then try another scale
        whole = self._keep(solver.solve(*line, mesh, cap) if failed else solver.complete(fine, cap, bound))
        if mixed_gap - self._own_gap(whole, now) > MOST_COARSE_LOSS * self.setup.gap:
            self.coarse_bounds.remove(bound)
        return whole

    def _cut_short(self, path: LoadPath) -> bool:
        return path.solved.interrupted or self.setup.options.deadline.expired

    def _keep(self, found: list[LoadPath]) -> LoadPath:
        """Add a path and its images to the proofs and to the sources, and return the path."""
        self.paths += found
        self.sources += found
        return found[0]

    def _record(self, last: LoadPath, gap: float) -> None:
        row = {"solve": len(self.history) + 1, "elements": len(last.mesh), "gap": gap}
        self.history.append(row | {"seconds": self.setup.options.deadline.seconds})
        if self.progress:
            self.progress(self.history[-1])
        if gap > self.setup.gap:
            self.setup.check_time(last.solved.interrupted)

    def _set_unit(self, axis: int) -> None:
        """A load's typical size: where its axis leaves the domain, else a unit; or a limit not far beyond."""
        own = [path.solved for path in self.paths if path.direction[axis]]
        unit, least = own[0].kinematic.unit, family_of(self.setup.model).least_factor(own[0].problem)
        unit = unit if unit > ZERO_LOAD_SHARE * least else least  # nothing resists the load
        sizes = [abs(solved.kinematic.bound("max") or 0) for solved in own]
        sizes = [size for size in sizes if 1e-4 < size / unit < 1e5] or [unit]
        low, high = np.nan_to_num(self.limits[:, axis]) / WINDOW_SIZE * 1.5
        self.scale[axis] = max(*sizes, low, -high, min(max(-low, high), MOST_LOAD_UNIT * max(sizes)))

    def _points_and_sides(self) -> tuple[Array, Array]:
        """The safe points and the half-spaces, in units of `scale`."""
        points = np.array([p.point for p in self.paths if p.point is not None]).reshape(-1, self.count)
        cuts = [(p.side, p.errors) for p in self.paths if p.side is not None and p.errors is not None]
        sides = np.array([side for side, _ in cuts]).reshape(-1, self.count + 1)
        # A half-space is used far from the line that gave it, so it takes the error of the largest load.
        sides[:, -1] += [errors @ (MOST_LOAD * self.scale) for _, errors in cuts]
        sides = sides * np.append(self.scale, 1)
        lengths = np.maximum(np.linalg.norm(sides[:, :-1], axis=1), np.abs(sides[:, -1]) / MOST_LOAD**2)
        return points / self.scale, sides[lengths > 0] / lengths[lengths > 0, None]

    def _polytopes(self) -> PolytopePair:
        """The window widens while the domain nears its edge. If it still does at its widest, it is open."""
        free, signs = np.isnan(self.limits), np.array([[-1], [1]])

        def within(reach: float) -> PolytopePair:
            window = np.where(free, reach * signs, np.clip(self.limits / self.scale, -reach, reach))
            return PolytopePair.of(*self._points_and_sides(), window)

        while True:
            now = within(self.reach)
            reached = (signs * now.inner[:, None] > 0.5 * self.reach).any(axis=0)
            if (short := (reached & (signs * self.limits > self.reach * self.scale)).any(axis=0)).any():
                self.scale[short] *= 4  # toward a limit that was too far off to set the unit
                continue
            nears = (free & reached).any()
            widest = self.reach * 4 > MOST_LOAD
            if self.open or not (nears or (now.inradius < LEAST_THICKNESS and not widest)):
                return now
            self.reach *= 4
            if self.reach > MOST_LOAD:
                self.open, self.reach = True, WINDOW_SIZE
                while self.reach * 4 < MOST_LOAD and not len(within(self.reach / 1.5).inner):
                    self.reach *= 2

    def _verdict(self, now: PolytopePair) -> Verdict | None:
        if now.gap <= self.setup.gap:
            gap = format_value(self.setup.gap, "gap")
            return "converged", f"The two sides are within the gap of {gap} that was asked for."
        if now.inradius < -LEAST_THICKNESS:
            return "overloaded", "No combination of these loads is safe, in the range that was looked at."
        if now.inradius <= LEAST_THICKNESS:
            return "unstable", (
                "The domain is flat: the least change of some combination of these loads causes collapse. "
                "Check the supports and contacts, or find each load's limit with la.solve."
            )
        most = max(row["elements"] for row in self.history)
        before = [row["gap"] for row in self.history if 30 * row["elements"] <= most]
        if len(self.history) >= MOST_SOLVES or (before and not now.gap < 0.85 * max(before)):
            raise LimitReached("refinement has ceased to bring them together")
        return None

    def _target(self, now: PolytopePair) -> Array:
        """The outer vertex that is farthest outside; with no inside yet, the one least aimed at."""
        if len(now.inner):
            return now.outer[np.round(now.gaps, 6).argmax()]
        tried = now.directions(now.centre + np.array([path.direction for path in self.paths]) / self.scale)
        return now.outer[np.exp(4 * now.directions(now.outer) @ tried.T).sum(axis=1).argmin()]

    def _mesh(self, now: PolytopePair, target: Array) -> tuple[Mesh, bool]:
        """The mesh to solve toward a target, and whether it has been solved before."""
        spots = [p.start + MOST_LOAD * p.direction if p.point is None else p.point for p in self.sources]
        turns = now.directions(np.array(spots) / self.scale) - now.directions(target[None])
        fineness = np.log([len(path.mesh) for path in self.sources])
        distances = np.linalg.norm(turns, axis=1) - FINER_MESH_BONUS * fineness
        source = self.sources[-1 - int(distances[::-1].argmin())]  # the latest of the nearest
        mesh = source.mesh
        if source.partial or (excess := self._own_gap(source, now) / (MESH_GAP_SHARE * self.setup.gap)) <= 1:
            return mesh, True
        if source in self.refined:
            return self.refined[source], True
        finer = next_mesh(source.solved, self.setup.growth(mesh, 1.2 * excess))
        self.refined[source] = self.setup.allowed(finer, mesh)
        return finer, False

    def _own_gap(self, path: LoadPath, now: PolytopePair) -> float:
        """Between a path's point and its half-space, as the gap is measured."""
        if path.point is None:
            empty = path.side is not None and path.side[:-1] @ path.start > path.side[-1]
            return 0.0 if empty else math.inf
        if (np.abs(path.point / self.scale) > self.reach).any():
            return 0.0
        if path.side is None:
            return math.inf
        behind = path.side[:-1] @ (now.centre * self.scale)
        room = path.side[-1] - (min(behind, 0) if now.holds_origin else behind)
        return float((path.side[-1] - path.side[:-1] @ path.point) / room)

    def facet_share(self) -> float:
        """The greatest of any path whose bounds are about as near each other as the two sides are."""
        rounds, near = (path.solved for path in self.paths), 3 * min(self._polytopes().gap, 0.3)
        close = (each for each in rounds if each.gap is not None and each.gap <= max(near, self.setup.gap))
        return max((facet_share(each.static.proof, each.kinematic.proof) for each in close), default=0.0)

    def result(self, verdict: Verdict) -> Envelope:
        now, (points, sides), model = self._polytopes(), self._points_and_sides(), self.setup.model
        if len(now.inner):
            inner = polytopes.prune(now.inner)
            outer = polytopes.vertices_of(now.outer_sides, now.centre, pruned=True)
        else:
            inner, outer = np.unique(points[now.in_window(points)], axis=0), now.outer
        loaded = [p for p in self.paths if p.point is not None and (p.point != p.start).any()]
        fields = [path.solved.fields() for path in loaded if not path.partial][-4:]
        notes = list(dict.fromkeys(note for pair in fields for note in family_of(model).notes(*pair)))
        notes += self.setup.options.fallbacks.notes
        if self.open:
            notes.append("The domain is open: it goes on beyond the window at which both sides are cut off.")
        elif (np.abs(outer) > 0.999 * self.reach).any():
            notes.append("The outer side is not closed yet: it is cut off at the window.")
        return Envelope(
            model,
            self.solver.names,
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
