"""Limit analysis with checked lower and upper bounds on the collapse load.

Each public name is imported when it is first used, so `import lamodel` loads no solver or plotting library.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_PUBLIC = {
    "errors": ("ModelError",),
    "cones": ("nonnegative", "power", "second_order", "semidefinite", "within_polygon", "zero"),
    "criteria.base": ("Criterion", "Rigid"),
    "criteria.coulomb": ("MohrCoulomb", "Tresca"),
    "criteria.linear": ("Linear",),
    "criteria.mises": ("DruckerPrager", "VonMises"),
    "criteria.orthotropic": ("Orthotropic",),
    "criteria.sections": ("BeamSection", "ShellSection"),
    "model.actions": ("Force", "Gravity", "Hydrostatic", "Moment", "Pressure", "Seismic", "Traction"),
    "model.laws": ("Bonded", "Friction", "Smooth"),
    "model.loading": ("load",),
    "model.model": ("Model",),
    "model.shapes": ("arc", "box", "circle", "extrude", "line", "polygon", "rectangle"),
    "model.settings": ("Setting",),
    "meshing.mesh": ("Mesh",),
    "families.base": ("Family",),
    "families.registry": ("register_family",),
    "output.saved.result": ("read_result",),
    "output.saved.verify": ("verify",),
    "readers.dxf": ("read_dxf",),
    "readers.mesh": ("read_mesh",),
    "readers.points": ("read_points",),
    "program.program": ("Program",),
    "program.dualise": ("dualise",),
    "program.export": ("export",),
    "program.linearise": ("linearise",),
    "solvers.clarabel": ("Clarabel",),
    "solvers.highs": ("HiGHS",),
    "solvers.ipopt": ("Ipopt",),
    "solvers.pyomo": ("PyomoSolver",),
    "studies.elastic": ("compare_elastic", "solve_elastic"),
    "studies.norton_hoff.sequence": ("norton_hoff",),
    "studies.compare": ("compare",),
    "decomposition.admm": ("ADMM",),
    "decomposition.dantzig_wolfe": ("DantzigWolfe",),
    "decomposition.method": ("Decomposition",),
    "decomposition.overlap": ("Overlap",),
    "decomposition.subproblem": ("Request",),
    "engine.compile": ("compile", "mesh"),
    "studies.regions": ("history_table", "region_table"),
    "result": ("Result",),
    "studies.envelope.search": ("envelope",),
    "studies.safety.search": ("safety_factor",),
    "studies.sweep": ("sweep",),
    "studies.slip.search": ("slip_surface",),
    "engine.solve": ("solve",),
    "output.plots": ("plot",),
    "output.report": ("as_html",),
    "output.write": ("write",),
}
_HOME = {name: module for module, names in _PUBLIC.items() for name in names}

__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        from difflib import get_close_matches

        near = get_close_matches(name, __all__, n=1)
        raise AttributeError(f"lamodel has no {name!r}." + (f" Did you mean {near[0]!r}?" if near else ""))
    globals()[name] = value = getattr(import_module(f"lamodel.{_HOME[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
