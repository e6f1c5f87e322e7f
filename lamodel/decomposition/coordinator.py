"""What a method works with: the regions and links, their solves, and the best field so far."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from lamodel.arrays import Array
from lamodel.decomposition.block_angular import BlockAngularForm
from lamodel.decomposition.master_problem import FeasiblePoint, MasterProblem
from lamodel.decomposition.pool import WorkerPool
from lamodel.decomposition.recovery import recover
from lamodel.decomposition.subproblem import Reply, Request
from lamodel.errors import ModelError
from lamodel.meshing.partition import regions_of
from lamodel.program.form import Fallback, Status


class Termination(Exception):
    """The programme is proved to have no optimum, or the method cannot go on."""

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(message)
        self.status = status


class Coordinator:
    """What a decomposition's `start`, `step` and `finish` are given: one solve's regions and workers.

    Attributes
    ----------
    form : StandardForm
        What is minimised, in scaled units: the static programme, or the dual of the kinematic one.
        `form.unit` times its objective is in the user's units.
    best : FeasiblePoint or None
        The best point offered so far.
    deadline : Deadline
        The clock of the solve.
    """

    def __init__(self, master: MasterProblem, regions: int, pool: WorkerPool) -> None:
        self.master, self.form, self.solver, self.deadline = master, master.form, pool.solver, pool.deadline
        self._regions, self._pool = regions, pool
        self._splits: dict[int, BlockAngularForm] = {}
        self.best: FeasiblePoint | None = None
        self.fallback: Fallback | None = None
        self.region_seconds = 0.0  # spent waiting for regions
        self.worker_seconds = 0.0  # spent by the workers, in all

    @cached_property
    def partition(self) -> Array | None:
        """The region of each cell: the programme's own, unless it has only one."""
        program = self.master.program
        if program is None or self.master.cells is None:
            return None
        if len(program.names) > 1:
            return program.region
        problem = self.master.context.problem
        return regions_of(problem.model, problem.mesh, min(self._regions, len(problem.mesh)))[0]

    @cached_property
    def split(self) -> BlockAngularForm:
        """The form, cut into regions and links."""
        return self.master.split() if self.partition is None else self.split_by(self.partition)

    def split_by(self, partition: ArrayLike) -> BlockAngularForm:
        """Cut the form into other regions.

        Parameters
        ----------
        partition : array_like of int (cells,)
            The region of each cell, from 0 up.

        Returns
        -------
        BlockAngularForm
            For `solve` and `fields`.
        """
        key = hash(np.asarray(partition, dtype=int).tobytes())
        if key not in self._splits:
            self._splits[key] = self.master.split(np.asarray(partition))
        return self._splits[key]

    @cached_property
    def _face_sizes(self) -> Array:
        return self.master.face_sizes(self.split)

    @cached_property
    def stiffness(self) -> Array:
        """For each link, a first guess at its price over its border value: the scale for a penalty."""
        sizes = self._face_sizes
        static = np.where(np.isnan(sizes), 0.05, 10 * sizes / (np.nansum(sizes) or 1))
        return 1 / (static * self.form.weight**2) if self.master.dual else static

    def near(self, value: float, other: float, tolerance: float) -> bool:
        """Whether two values in the user's units agree, relatively or as two zeros."""
        return abs(value - other) <= tolerance * max(abs(value), abs(other), 1e-4 * abs(self.form.unit))

    def best_is_near(self, value: float, tolerance: float) -> bool:
        """Whether there is a feasible point, and the best one's value is `near` this."""
        return self.best is not None and self.near(self.best.value, value, tolerance)

    def solve(
        self, requests: Iterable[Request], split: BlockAngularForm | None = None, eager: bool = False
    ) -> list[Reply]:
        """Solve subproblems side by side.

        Parameters
        ----------
        requests : iterable of Request
            The subproblems.
        split : BlockAngularForm, optional
            The regions that they refer to; by default `self.split`.
        eager : bool, default False
            Bring each region's variables with its reply, as `x`. Otherwise they wait for `fields`.

        Returns
        -------
        list of Reply
            In the order of the requests.
        """
        listed, split = list(requests), split or self.split
        for request in listed:
            if not 0 <= request.region < len(split):
                raise ModelError(f"The regions are numbered 0 to {len(split) - 1}, not {request.region}.")
        start = time.perf_counter()
        replies = self._pool.solve(split, listed, eager)
        self.region_seconds += time.perf_counter() - start
        self.worker_seconds += sum(reply.seconds for reply in replies)
        return replies

    def fields(self, replies: Sequence[Reply], split: BlockAngularForm | None = None) -> list[Array]:
        """Fetch the variables of replies from the workers.

        Parameters
        ----------
        replies : sequence of Reply
            From `solve`.
        split : BlockAngularForm, optional
            The one that they were solved in; by default `self.split`.

        Returns
        -------
        list of ndarray
            The variables of each reply's region, in scaled units.
        """
        return self._pool.fields(split or self.split, replies)

    def offer(self, x: Array) -> FeasiblePoint | None:
        """Check a point, and keep it in `best` if it is the best so far.

        Parameters
        ----------
        x : ndarray (variables,)
            A point of `form`, in scaled units.

        Returns
        -------
        FeasiblePoint or None
            The point with its value and certified bound, or None if it is not feasible.
        """
        point = self.master.evaluate(x)
        if point is not None and (self.best is None or point.rank < self.best.rank):
            self.best = point
        return point

    def recover(self, replies: Sequence[Reply], share: float = 0.25) -> FeasiblePoint | None:
        """Make a feasible point of replies that do not quite meet their links, and offer it.

        Parameters
        ----------
        replies : sequence of Reply
            At least one of each region. Those of many iterations serve better than those of one.
        share : float, default 0.25
            About this share of the variables, those nearest to the borders, are solved for anew.

        Returns
        -------
        FeasiblePoint or None
            As for `offer`.
        """
        split, sound = self.split, [reply for reply in replies if reply.ok]
        fields: list[list[Array]] = [[] for _ in range(len(split))]
        for reply, own in zip(sound, self.fields(sound), strict=True):
            fields[reply.request.region].append(own)
        if not all(fields):
            return None
        wide = np.isnan(self._face_sizes)
        x = recover(split, fields, [wide[links] for links in split.links], share, self._pool)
        return None if x is None else self.offer(x)
