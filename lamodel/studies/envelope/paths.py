"""One straight load path, `start + factor * direction`: the safe point and the half-space proved on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from lamodel.arrays import Array, reversed_x
from lamodel.engine.rounds import Options, Outcome, Round, prove_all, solve_round
from lamodel.engine.search import SearchSetup
from lamodel.families.proofs import recertify
from lamodel.families.registry import family_of
from lamodel.fields import Field, changed, scale_field
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.result import Proof

CHEAP_SHARE = 0.4
"""A mesh with at most this share of the cells of another is cheap beside it."""


@dataclass(frozen=True, eq=False)
class LoadPath:
    """A path that has been solved. Its coordinates are multiples of the named loads."""

    start: Array
    direction: Array
    point: Array | None  # a combination that is carried
    side: Array | None  # (powers of the loads..., spare power): no combination beyond it is carried
    solved: Round
    errors: Array | None = None  # how far the mechanism's residuals could move the power of each load
    partial: bool = False  # whether only one of the two programmes was solved

    @property
    def mesh(self) -> Mesh:
        return self.solved.problem.mesh


class PathSolver:
    """Solves load paths, with the model's other loads held."""

    def __init__(self, setup: SearchSetup, names: tuple[str, ...], held: Mapping[str, float]) -> None:
        self.setup, self.names, self.held = setup, names, held
        # Each symmetry is tried until a field is met whose image does not hold.
        self.reversible = True
        self.family = family_of(setup.model)
        self.pieces = self.family.reflection(setup.model, setup.mesh)
        self.signs = [np.array(signs) for signs in product((1, -1), repeat=len(names))]  # of mirrored loads

    def solve(self, start: Array, direction: Array, mesh: Mesh, cap: float | None) -> list[LoadPath]:
        """What a round proves along `start + factor * direction`, and what the images of its fields prove."""
        solved = solve_round(self._model(start, direction), mesh, self._options(cap))
        return self._with_images(self._path(start, direction, solved))

    def solve_bound(
        self, start: Array, direction: Array, mesh: Mesh, cap: float, bound: str
    ) -> list[LoadPath]:
        """The same from one programme: "lower" gives only a point, and "upper" only a half-space."""
        problem = self.setup.problem(self._model(start, direction), mesh)
        solved = self._filled(Round(problem, Outcome(), Outcome()), bound, cap)
        return self._with_images(self._path(start, direction, solved, partial=True))

    def complete(self, path: LoadPath, cap: float, bound: str) -> list[LoadPath]:
        """A partial path with the programme that it lacks, and its images."""
        return self._with_images(
            self._path(path.start, path.direction, self._filled(path.solved, bound, cap))
        )

    def coarser(self, mesh: Mesh) -> Mesh | None:
        """The finest of the mesh's ancestors that is cheap beside it, if there is one.

        Those before the search's first mesh are left out, for their facets may bound another body.
        """
        cheap = (old for old in mesh.lineage() if len(self.setup.mesh) <= len(old) <= CHEAP_SHARE * len(mesh))
        return next(cheap, None)

    def _options(self, cap: float | None) -> Options:
        return replace(self.setup.options, caps={} if cap is None else {"lower": cap})

    def _filled(self, solved: Round, bound: str, cap: float) -> Round:
        outcomes = {"lower": solved.static, "upper": solved.kinematic, bound: Outcome()}
        interrupted = prove_all({bound: solved.problem}, self._options(cap), outcomes, {})
        return Round(solved.problem, outcomes["lower"], outcomes["upper"], interrupted)

    def _with_images(self, first: LoadPath) -> list[LoadPath]:
        found = [first]
        if self.pieces is not None and (image := self._mirrored(found[0], self.pieces)):
            found.append(image)
        for path in list(found):
            if self.reversible and (image := self._reversed(path)):
                found.append(image)
        return found

    def _mirrored(self, path: LoadPath, pieces: Array) -> LoadPath | None:
        mesh = _mirrored_mesh(path.mesh, pieces)
        fields = [field and self.family.reflected(field) for field in path.solved.fields()]
        while self.signs:
            if image := self._image(path, self.signs[0], mesh, fields):
                return image
            del self.signs[0]
        self.pieces = None
        return None

    def _reversed(self, path: LoadPath) -> LoadPath | None:
        stress, mechanism = path.solved.fields()
        stress = stress and changed(scale_field(stress, -1), factor=stress.factor)
        fields = [stress, mechanism and scale_field(mechanism, -1)]
        image = self._image(path, np.array(-1), path.mesh, fields)
        self.reversible = image is not None
        return image

    def _image(self, path: LoadPath, signs: Array, mesh: Mesh, fields: list[Field | None]) -> LoadPath | None:
        """The path of the loads times `signs`, if this stress field and this mechanism hold for them."""
        start, direction = signs * path.start, signs * path.direction
        problem = self.setup.problem(self._model(start, direction), mesh)
        static, kinematic = (recertify(field, problem) if field else None for field in fields)
        if any(proof and not proof.certificate.ok for proof in (static, kinematic)):
            return None
        outcomes = replace(path.solved.static, proof=static), replace(path.solved.kinematic, proof=kinematic)
        return self._path(start, direction, Round(problem, *outcomes), path.partial)

    def _model(self, start: Array, direction: Array) -> Model:
        variable, held = (dict(zip(self.names, part, strict=True)) for part in (direction, start))
        return self.setup.model.combination(variable, {**self.held, **held})

    def _path(self, start: Array, direction: Array, solved: Round, partial: bool = False) -> LoadPath:
        factor, mechanism = solved.static.bound("max"), solved.kinematic.proof
        point = None if factor is None else start + factor * direction
        side, errors = self._side(start, mechanism) if mechanism else (None, None)
        return LoadPath(start, direction, point, side, solved, errors, partial)

    def _side(self, start: Array, proof: Proof) -> tuple[Array, Array]:
        """The mechanism's half-space, from its power under each load in turn; and the errors of those."""
        mesh = proof.field.problem.mesh
        problems = [self.setup.problem(self._model(0 * start, unit), mesh) for unit in np.eye(len(start))]
        checks = [recertify(proof.field, problem).certificate for problem in problems]
        powers, errors = np.array([c.powers for c in checks]), np.array([c.doubts for c in checks])
        spare = powers[0, 0] - powers[0, 1] + errors[0, :2].sum()
        return np.append(powers[:, 2], spare), errors[:, 2]


def _mirrored_mesh(mesh: Mesh, pieces: Array) -> Mesh:
    parent = mesh.parent and _mirrored_mesh(mesh.parent, pieces)
    return replace(mesh, local=reversed_x(mesh.local), source=pieces[mesh.source], parent=parent)
