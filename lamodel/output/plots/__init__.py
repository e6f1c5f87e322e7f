"""Pictures, one module a kind. Each is a function `(subject, figure, **options)` that draws on the figure."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import IO, TYPE_CHECKING, TypeVar

from lamodel.errors import ModelError, check_choice, check_number
from lamodel.families.base import Plot
from lamodel.families.registry import family_of, family_of_mesh
from lamodel.limits import MOST_DPI
from lamodel.meshing.mesh import Mesh
from lamodel.model.members import as_analysed
from lamodel.model.model import Model
from lamodel.plotting.units import Units, current_units, labelled_in
from lamodel.result import Result
from lamodel.studies.regions import are_solutions
from lamodel.studies.sizing.answer import Design
from lamodel.table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure, FigureBase

F = TypeVar("F", bound="FigureBase")

PLOTS: dict[str, dict[str, str]] = {
    "ElasticResult": {"elastic": "elastic:draw"},
    "norton-hoff table": {"sequence": "norton_hoff:draw"},
    "ElasticComparison": {"elastic": "elastic:draw"},
    "Envelope": {"envelope": "envelope:draw"},
    "Flow": {"flow_net": "flow_net:draw"},
    "SlipSurface": {"slip": "slip_surface:draw"},
    "sweep table": {"sweep": "sweep:draw"},
    "design check table": {"brackets": "design_check:draw", "mechanism": "design_check:draw_mechanisms"},
    "Design": {
        "design": "design:draw",
        **{kind: f"design:draw_{kind}" for kind in ("values", "mechanism", "stress", "history")},
    },
    "compare table": {"errors": "compare:draw"},
    "Program": {"regions": "regions:draw", "pattern": "regions:draw_pattern"},
    "convergence table": {"convergence": "convergence:draw"},
}
"""The kinds of plot of each study, the default first, and the "module:function" here that draws each."""


def subject_of(thing: object) -> str:
    """A thing's key in `PLOTS`: "sweep table", or its class's name."""
    if isinstance(thing, Table):
        return f"{thing.kind} table"
    if are_solutions(thing):
        return "convergence table"
    return type(thing).__name__


def _plots(thing: object) -> Mapping[str, Plot]:
    """A result that lacks a field has no picture of it, and one without rounds has no history.

    With no field at all, its first picture is of its model.
    """
    if isinstance(thing, Model):
        return {**family_of(as_analysed(thing)).plots("model"), **_of_water(thing)}
    if isinstance(thing, Mesh):
        return family_of_mesh(thing).plots("mesh")
    if isinstance(thing, Result):
        own = family_of(thing.model).plots("result")
        found = {kind: each for kind, each in own.items() if not each.needs or getattr(thing, each.needs)}
        found = {kind: each for kind, each in found.items() if not each.suits or each.suits(thing)}
        if "model" in found and not any(each.needs for each in found.values()):
            found = {"model": found["model"]} | found
        found |= _of_water(thing.model)
        return found | ({"history": _imported("history:draw")} if len(thing.history) else {})
    if isinstance(thing, Design):
        held = resolve_name("lamodel.output.plots.design:kinds")(thing)
        return {kind: _imported(PLOTS["Design"][kind]) for kind in held}
    return {kind: _imported(name) for kind, name in PLOTS.get(subject_of(thing), {}).items()}


def _of_water(model: Model) -> dict[str, Plot]:
    return {"pore_pressure": _imported("pore_pressure:draw")} if model.groundwater is not None else {}


def _imported(name: str) -> Plot:
    return Plot(resolve_name(f"lamodel.output.plots.{name}"))


def kinds_of(thing: object) -> list[str]:
    """The kinds of plot that can be drawn of a thing, the default first."""
    return list(_plots(thing))


def plot(
    thing: object,
    kind: str | None = None,
    *,
    figure: F | None = None,
    units: object = None,
    **options: object,
) -> Figure | F:
    """Draw a model, a mesh, a result or a study with matplotlib. No display is needed.

    Parameters
    ----------
    thing : Model, Mesh, Result, Program, Solution or study
        What to draw. A study is what `envelope`, `sweep`, `compare`, `slip_surface`, `norton_hoff`,
        `design`, `solve_elastic`, `compare_elastic` or `history_table` returns.
    kind : str, optional
        Which picture; by default the first. A result has "mechanism", "velocity" (solids only),
        "deflection" (plates only), "stress", "mesh", "model" and "history"; with groundwater "pore_pressure";
        and with members in the ground "forces" and "earth_pressure". A programme has "regions" and
        "pattern". An unknown kind is refused with a list of those that the thing has.
    figure : Figure or SubFigure, optional
        What to draw on. By default pyplot makes a figure, so `plt.show()` shows it.
    units : (str, str), optional
        The names of the model's units of force and length, such as ("kN", "m"), for the labels. Nothing is
        converted.
    **options
        Those of the kind of picture. A solid's mechanism takes `colour` and `slip`. In 3D, `view` is
        (azimuth, elevation) in degrees and `cut` is a plane such as ("y", 0.5). An envelope takes `points`, a
        sweep `x`, an elastic state `quantities`, and a history of iterations `against` and `reference`.
        "forces" and "earth_pressure" take `member`, to show that one alone.

    Returns
    -------
    Figure or SubFigure
        The one that was drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> figure = la.plot(la.load("portal"), figure=Figure())
    >>> figure.axes[0].get_title()
    'Portal frame (frame)'
    """
    from lamodel.plotting.style import FIGURE, styled

    thing = as_analysed(thing) if isinstance(thing, Model) else thing
    if not (plots := _plots(thing)):
        what = f"a {subject_of(thing)}" if isinstance(thing, Table) else repr(thing)[:80]
        raise ModelError(f"la.plot draws a model, a mesh, a result or a study, and has no picture of {what}.")
    kind = next(iter(plots)) if kind is None else check_choice(kind, "The kind of plot", plots)
    draw = plots[kind].draw
    known = list(inspect.signature(draw).parameters)[2:]
    for name in options:
        check_choice(name, f"An option of the {kind} plot", ["kind", "figure", "units", *known])
    named = current_units() if units is None else Units.of(units)  # a panel keeps those of its picture
    with styled(), labelled_in(named):
        if figure is None:
            from matplotlib import pyplot

            return plot(thing, kind, figure=pyplot.figure(**FIGURE), units=units, **options)
        draw(thing, figure, **options)
    return figure


def save(
    thing: object, target: Path | IO[bytes], kind: str | None = None, *, dpi: float = 200, **options: object
) -> None:
    """Draw to a file by its suffix, or to a stream as PNG, and leave no window or pyplot figure behind."""
    from matplotlib.figure import Figure

    from lamodel.plotting.style import FIGURE, styled

    if check_number(dpi, "The dpi of a picture", above=0) > MOST_DPI:
        raise ModelError(f"The dpi of a picture can be at most {MOST_DPI:,}, not {dpi:g}.")
    figure = plot(thing, kind, figure=Figure(**FIGURE), **options)
    with styled():
        figure.savefig(target, dpi=dpi, bbox_inches="tight", pad_inches=0.08)
