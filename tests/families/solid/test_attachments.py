"""An attachment written outside the package takes part in both programmes and both certificates."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import lamodel as la
from lamodel import bernstein
from lamodel.cones import NONNEGATIVE
from lamodel.families.solid.certificate import kinematic, static
from lamodel.families.solid.certificate.attachments import CHECKS
from lamodel.families.solid.certificate.margin import Residual
from lamodel.families.solid.certificate.operators import traction
from lamodel.families.solid.discrete import attachments
from lamodel.families.solid.discrete.anchors import NO_ANCHORS
from lamodel.families.solid.formulation.attachments import FORMULATIONS
from tests.builders.solids import assert_holds, coarse


class Jack:
    """A level plate under the first body. It only moves up and down, and yields at a force of `strength`."""

    kind, anchors = "jacks", NO_ANCHORS

    def __init__(self, model, mesh, simplices, faces, order, strength):
        self.faces = faces.attach(model.bodies[0].at(y=0))
        self.area, self.loads = float(faces.area[self.faces].sum()), np.zeros((2, 1, 6))
        self.strength, self.cells = strength / simplices.measure, faces.cells[self.faces, 0]

    def add_action(self, action, multiples):
        pass

    def add_pressure(self, case, pressure):
        pass

    def holds(self, anchors):
        return np.empty(0, int), np.empty((0, 3, 6))

    def force(self, case):
        return 0.0

    def lift(self, degree):
        return np.tile([0.0, 1.0], (len(self.faces), degree + 1, 1))


class JackFormulation:
    def __init__(self, problem, jack):
        self.problem, self.jack = problem, jack

    def _limit(self, builder, columns, force):
        limits = np.full(2, self.jack.strength / self.problem.scale)
        builder.add_rows("jack", NONNEGATIVE, [(columns.ravel(), np.outer([1, -1], force))], limits)

    def add_equilibrium(self, builder, traction, anchored):
        faces, own = self.problem.faces, self.jack.faces
        upward = faces.area[own, None, None] * faces.frames(own)[:, None, :, 1] / traction.shape[1]
        self._limit(builder, traction, np.broadcast_to(upward, traction.shape))
        return lambda x: {}

    def freedoms(self):
        lift = self.jack.lift(self.problem.velocity_degree)
        return sparse.csr_array(lift.reshape(-1, 1)), sparse.csr_array(np.eye(6)[:, [1]])

    def add_internal_forces(self, builder):
        force = builder.add_variables("jack_force", self.jack.cells[:1])
        self._limit(builder, force, 1.0)
        return sparse.csr_array(np.eye(1, builder.size, force[0]))


class JackCheck:
    def __init__(self, problem, jack):
        self.problem, self.jack = problem, jack

    def residuals(self, field):
        jack, (points, weights) = self.jack, bernstein.quadrature(2, self.problem.stress_degree)
        force = self.problem.faces.area[jack.faces] @ traction(field, jack.faces, 0, points)[..., 1] @ weights
        excess = max(abs(force) - jack.strength, 0) / jack.area
        return [Residual(jack.kind, jack.cells[None], np.array([excess]), np.array([jack.area]))]

    def capacities(self):
        return np.array([self.jack.strength / self.jack.area])

    def face_velocities(self, motion):
        return self.jack.lift(self.problem.velocity_degree) * motion[0, 1]

    def dissipation(self, motion):
        return self.jack.strength * abs(motion[0, 1]), float(np.abs(np.delete(motion[0], 1)).sum())


@pytest.fixture
def result(monkeypatch):
    """A block of weight 2 on a jack of strength 5, pressed by a platen. The jack yields at a force of 3."""
    monkeypatch.setattr(attachments, "KINDS", [*attachments.KINDS, lambda *laid: [Jack(*laid, strength=5)]])
    monkeypatch.setitem(FORMULATIONS, "jacks", JackFormulation)
    monkeypatch.setitem(CHECKS, "jacks", JackCheck)
    model = la.Model("Jacked", "plane_strain")
    block = model.body("block", la.rectangle((0, 0), (2, 1)), la.Tresca(10), unit_weight=1)
    model.permanent(la.Gravity())
    model.load("P", la.Force(model.rigid("lid", block.at(y=1)), (0, -1)))
    return coarse(model)


def test_a_jack_beside_a_platen_yields_at_its_strength_less_the_weight(result, tmp_path):
    assert_holds(result, 3, 1e-5)
    mechanism = result.kinematic.field
    assert mechanism.nodes[:, 1] == pytest.approx([-1, -1], abs=1e-4)
    assert mechanism.platens.shape == (1, 6)
    la.write(result, tmp_path / "jacked.lamodel")
    assert la.verify(tmp_path / "jacked.lamodel").ok


def test_the_certificate_holds_a_field_to_the_jack(result):
    stress, mechanism = result.static.field, result.kinematic.field
    _, jack = stress.problem.attachments
    jack.strength *= 0.9
    assert static.certify(stress).failures == ["jacks"]
    nodes = mechanism.nodes * [[1], [0.9]]
    assert kinematic.certify(replace(mechanism, nodes=nodes)).failures == ["supports"]


def test_a_mechanism_with_a_node_too_many_is_refused(result):
    mechanism = result.kinematic.field
    with pytest.raises(ValueError, match="shape"):
        kinematic.certify(replace(mechanism, nodes=np.vstack([mechanism.nodes, np.ones(6)])))
