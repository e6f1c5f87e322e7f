"""The seam between the studies and the mechanics: solids, frames and shells each give one `Family`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from importlib import import_module
from typing import Any

from lamodel.certificate.report import TOLERANCE, Certificate
from lamodel.cones import Array
from lamodel.formulations.formulation import Formulation
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model


@dataclass(frozen=True)
class Family:
    """How one kind of structure is discretised, formulated, checked and refined.

    A *problem* is a model laid on a mesh; it has `.model`, `.mesh` and `.order`. A *field* is a dataclass
    whose first member is its problem and whose others are floats and arrays in the user's units. It has
    `.at(points)`. A stress field has `.factor`, the load factor that it carries.
    """

    problem: Callable[[Model, Mesh, int | None], Any]  # validates; an order of None picks the default
    stress: type
    mechanism: type
    static: Callable[[Any], Formulation]
    kinematic: Callable[[Any], Formulation]
    certify_stress: Callable[[Any, float], Certificate]  # (field, tolerance)
    certify_mechanism: Callable[[Any, float], Certificate]
    recession: Callable[[Any], float]  # how far a stress field is from holding at any multiple of itself
    least_factor: Callable[[Any], float]  # at which the loads first match a strength or a permanent load
    local_gap: Callable[[Any, Any], Array]  # (stress or None, mechanism) on one mesh -> (cells,)
    refine: Callable[[Mesh, Array, Any, Any], Mesh]  # (mesh, marked cells, stress, mechanism)
    memory: Callable[[Model, Mesh, int | None], float]  # the bytes that solving one bound will take
    notes: Callable[[Any, Any], list[str]]  # (stress or None, mechanism or None) -> sentences for the user
    reserve: Callable[[Model, float], list[str]] = lambda model, lower: []  # sentences on first yield
    mend: Callable[[Any], Any] = lambda stress: stress  # bring a solver's stress field inside the criterion
    repeatable: bool = False  # whether `refine` can be applied to its own result, with the same fields
    rescale: Callable[[Any, float], bool] = lambda problem, factor: False  # if a factor is far off its unit

    def formulate(self, problem: Any, bound: str) -> Formulation:
        """The static programme for "lower", the kinematic one for "upper"."""
        return self.static(problem) if bound == "lower" else self.kinematic(problem)

    def certify(self, field: Any, tolerance: float = TOLERANCE) -> Certificate:
        check = self.certify_stress if isinstance(field, self.stress) else self.certify_mechanism
        return check(field, tolerance)


def multiplied(field: Any, times: float) -> Any:
    """A multiple of a field."""
    return replace(field, **{part.name: getattr(field, part.name) * times for part in fields(field)[1:]})


def family_of(model: Model) -> Family:
    """The `FAMILY` of the module in this package that the model's setting names."""
    family: Family = import_module(f"lamodel.studies.{model.setting.family}").FAMILY
    return family
