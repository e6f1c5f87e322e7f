"""One line through the space of loads: the safe point and the unsafe half-space that a round proves on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from lamodel.arrays import Array, reversed_x
from lamodel.engine.rounds import Round, solve_round
from lamodel.engine.search import SearchSetup
from lamodel.families.proofs import recertify
from lamodel.families.registry import family_of
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.result import Proof


@dataclass(frozen=True, eq=False)
class Probe:
    """Loads are multiples of the named loads."""

    pole: Array
    direction: Array
    point: Array | None  # a combination that is carried
    side: Array | None  # (powers of the loads..., spare power): no combination beyond it is carried
    done: Round
    doubts: Array | None = None  # how far the mechanism's residuals could move the power of each load


class Prober:
    """Solves along lines, with the model's other loads held."""

    def __init__(self, setup: SearchSetup, names: tuple[str, ...], held: Mapping[str, float]) -> None:
        self.setup, self.names, self.held = setup, names, held
        # Each symmetry is tried until a field is met whose image does not hold.
        self.reversible = True
        self.family = family_of(setup.model)
        self.pieces = self.family.reflection(setup.model, setup.mesh)
        self.signs = [
            np.array(signs) for signs in product((1, -1), repeat=len(names))
        ]  # of the loads' images

    def probe(self, pole: Array, direction: Array, mesh: Mesh, cap: float | None = None) -> list[Probe]:
        """What a round proves along `pole + factor * direction`, and what the images of its fields prove."""
        caps = {} if cap is None else {"lower": cap}
        done = solve_round(self._model(pole, direction), mesh, replace(self.setup.options, caps=caps))
        found = [self._evidence(pole, direction, done)]
        if self.pieces is not None and (image := self._mirrored(found[0], self.pieces)):
            found.append(image)
        for probe in list(found):
            if self.reversible and (image := self._reversed(probe)):
                found.append(image)
        return found

    def _mirrored(self, probe: Probe, pieces: Array) -> Probe | None:
        mesh = _mirrored_mesh(probe.done.problem.mesh, pieces)
        fields = [
            field and self.family.reflected(field)
            for field in (probe.done.static.field, probe.done.kinematic.field)
        ]
        while self.signs:
            if image := self._image(probe, self.signs[0], mesh, fields, 1):
                return image
            del self.signs[0]
        self.pieces = None
        return None

    def _reversed(self, probe: Probe) -> Probe | None:
        done = probe.done
        image = self._image(
            probe, np.array(-1), done.problem.mesh, [done.static.field, done.kinematic.field], -1
        )
        self.reversible = image is not None
        return image

    def _image(self, probe: Probe, signs: Array, mesh: Mesh, fields: list[Any], times: float) -> Probe | None:
        """The probe of the loads times `signs`, if `times` these fields hold for them."""
        pole, direction, (stress, mechanism) = signs * probe.pole, signs * probe.direction, fields
        problem = self.setup.problem(self._model(pole, direction), mesh)
        static = stress and recertify(stress, problem, times, factor=stress.factor)
        if static and not static.certificate.ok:
            return None
        kinematic = mechanism and recertify(mechanism, problem, times)
        if kinematic and not kinematic.certificate.ok:
            return None
        outcomes = replace(probe.done.static, proof=static), replace(probe.done.kinematic, proof=kinematic)
        return self._evidence(pole, direction, Round(problem, *outcomes))

    def _model(self, pole: Array, direction: Array) -> Model:
        variable, held = (dict(zip(self.names, part, strict=True)) for part in (direction, pole))
        return self.setup.model.combination(variable, {**self.held, **held})

    def _evidence(self, pole: Array, direction: Array, done: Round) -> Probe:
        factor, mechanism = done.static.bound("max"), done.kinematic.proof
        point = None if factor is None else pole + factor * direction
        side, doubts = self._side(pole, mechanism) if mechanism else (None, None)
        return Probe(pole, direction, point, side, done, doubts)

    def _side(self, pole: Array, proof: Proof) -> tuple[Array, Array]:
        """The mechanism's half-space, from its power under each load in turn; and the doubts on those."""
        field: Any = proof.field
        problems = [
            self.setup.problem(self._model(0 * pole, unit), field.problem.mesh) for unit in np.eye(len(pole))
        ]
        checks = [recertify(field, problem).certificate for problem in problems]
        powers, doubts = np.array([c.powers for c in checks]), np.array([c.doubts for c in checks])
        spare = powers[0, 0] - powers[0, 1] + doubts[0, :2].sum()
        return np.append(powers[:, 2], spare), doubts[:, 2]


def _mirrored_mesh(mesh: Mesh, pieces: Array) -> Mesh:
    parent = mesh.parent and _mirrored_mesh(mesh.parent, pieces)
    return replace(mesh, local=reversed_x(mesh.local), source=pieces[mesh.source], parent=parent)
