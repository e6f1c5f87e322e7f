"""Pictures, one module a kind. Each is a function `(subject, figure, **options)` that draws on the figure."""

from __future__ import annotations

import inspect
from importlib import import_module
from typing import TYPE_CHECKING, Any

from lamodel.errors import ModelError, choice, number
from lamodel.limits import MOST_DPI
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.studies.regions import are_solutions
from lamodel.studies.result import Result
from lamodel.studies.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MEMBERS = {
    "mechanism": "members:draw_mechanism",
    "stress": "diagrams:draw_moments",
    "mesh": "members:draw_mesh",
    "model": "members:draw_model",
    "history": "history:draw",
}

PLOTS: dict[str, dict[str, str]] = {
    "solid model": {"model": "model:draw"},
    "ElasticResult": {"elastic": "elastic:draw"},
    "norton-hoff table": {"sequence": "norton_hoff:draw"},
    "ElasticComparison": {"elastic": "elastic:draw"},
    "Envelope": {"envelope": "envelope:draw"},
    "SlipSurface": {"slip": "slip_surface:draw"},
    "sweep table": {"sweep": "sweep:draw"},
    "compare table": {"errors": "compare:draw"},
    "Program": {"regions": "regions:draw", "pattern": "regions:draw_pattern"},
    "convergence table": {"convergence": "convergence:draw"},
    "solid mesh": {"mesh": "mesh:draw"},
    "frame model": {"model": "members:draw_model"},
    "shell model": {"model": "members:draw_model"},
    "member mesh": {"mesh": "members:draw_mesh"},
    "frame result": _MEMBERS,
    "shell result": _MEMBERS | {"stress": "diagrams:draw_resultants", "profile": "diagrams:draw_profile"},
    "solid result": {
        "mechanism": "mechanism:draw",
        "velocity": "mechanism:draw_velocity",
        "stress": "stress:draw",
        "mesh": "mesh:draw",
        "model": "model:draw",
        "history": "history:draw",
    },
}
"""Each subject's kinds of plot, the default first, and the "module:function" here that draws each."""


def subject_of(thing: Any) -> str:
    """A thing's key in `PLOTS`: "frame result", "member mesh", "sweep table", or its class's name."""
    if isinstance(thing, Model):
        return f"{thing.setting.family} model"
    if isinstance(thing, Result):
        return f"{thing.model.setting.family} result"
    if isinstance(thing, Mesh):
        return "member mesh" if thing.cells.shape[1] == 2 else "solid mesh"
    if isinstance(thing, Table):
        return f"{thing.kind} table"
    if are_solutions(thing):
        return "convergence table"
    return type(thing).__name__


def kinds_of(thing: Any) -> list[str]:
    """The kinds of plot that can be drawn of a thing, the default first.

    A result that lacks a field has no picture of it, and one without rounds has no history.
    """
    kinds = list(PLOTS.get(subject_of(thing), ()))
    if isinstance(thing, Result):
        needs: dict[str, Any] = {
            "mechanism": thing.kinematic,
            "velocity": thing.kinematic,
            "stress": thing.static,
            "profile": thing.static,
        }
        needs["history"] = len(thing.history)
        return [kind for kind in kinds if needs.get(kind, True)]
    return kinds


def plot(thing: Any, kind: str | None = None, *, figure: Any = None, **options: Any) -> Figure:
    """A matplotlib figure of a model, a mesh, a result or a study. No display is needed.

    `figure` is a figure or a subfigure to draw on; by default pyplot makes one, so `plt.show()` shows it.
    """
    from lamodel.output.plots.style import FIGURE, styled

    kinds = kinds_of(thing)
    if not kinds:
        what = f"a {subject_of(thing)}" if isinstance(thing, Table) else repr(thing)[:80]
        raise ModelError(f"la.plot draws a model, a mesh, a result or a study, and has no picture of {what}.")
    kind = kinds[0] if kind is None else choice(kind, "The kind of plot", kinds)
    module, _, function = PLOTS[subject_of(thing)][kind].partition(":")
    draw = getattr(import_module(f"lamodel.output.plots.{module}"), function)
    known = list(inspect.signature(draw).parameters)[2:]
    for name in options:
        choice(name, f"An option of the {kind} plot", ["kind", "figure", *known])
    with styled():
        if figure is None:
            from matplotlib import pyplot

            figure = pyplot.figure(**FIGURE)
        draw(thing, figure, **options)
    drawn: Figure = figure
    return drawn


def save(thing: Any, target: Any, kind: str | None = None, *, dpi: float = 200, **options: Any) -> None:
    """Draw to a file by its suffix, or to a stream as PNG, and leave no window or pyplot figure behind."""
    from matplotlib.figure import Figure

    from lamodel.output.plots.style import FIGURE, styled

    if number(dpi, "The dpi of a picture", above=0) > MOST_DPI:
        raise ModelError(f"The dpi of a picture can be at most {MOST_DPI:,}, not {dpi:g}.")
    figure = plot(thing, kind, figure=Figure(**FIGURE), **options)
    with styled():
        figure.savefig(target, dpi=dpi, bbox_inches="tight", pad_inches=0.08)
