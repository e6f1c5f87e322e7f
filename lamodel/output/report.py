"""HTML: the self-contained report, and the short form that a notebook shows."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Mapping
from datetime import date
from pathlib import Path

from lamodel import __version__
from lamodel.certificate.bounds import TOLERANCE
from lamodel.errors import ModelError
from lamodel.families.solid.findings import findings, pore_pressures
from lamodel.model.model import Model
from lamodel.output.describe import assumptions, model_tables
from lamodel.output.plots import kinds_of, save, subject_of
from lamodel.output.write import Study, checked_title_block, table_of
from lamodel.plotting.rounding import answer
from lamodel.plotting.units import STRESS, Units
from lamodel.result import Result
from lamodel.studies.elastic import ElasticComparison, ElasticResult
from lamodel.studies.sizing.answer import Design
from lamodel.table import Record, Table, format_value

_ELASTIC = "The shell is thin and linearly elastic, and its displacements are small. No figure is a bound."
_SEEPAGE = "The flow is steady and obeys Darcy's law. The figures are finite-element estimates, not bounds."
_MOST_UNFOLDED_ROWS = 40
"""A study's table of more rows is folded away, under what the study prints."""

_MOST_ROWS = 200
"""Of a table in a notebook."""


_CAPTIONS = {
    "mechanism": "The collapse mechanism",
    "velocity": "The mechanism's velocities",
    "stress": "The safe stress field",
    "forces": "The forces in the members",
    "earth_pressure": "The earth pressure",
    "pore_pressure": "The pore pressure",
    "mesh": "The last mesh",
    "model": "The model",
    "design": "The design",
    "values": "The values of the variables",
    "history": "The bounds, round by round",
}


def write_report(
    thing: object,
    path: Path,
    drawn: Mapping[str, Path] | None = None,
    *,
    units: object = None,
    title_block: object = None,
) -> None:
    """One page: the answer with its picture and warnings, then the model's data, and the rounds last.

    `drawn` has the PNG files of any kinds of picture that need not be drawn again.
    """
    named, block = Units.of(units), checked_title_block(title_block)
    model = thing if isinstance(thing, Model) else getattr(thing, "model", None)
    model = thing.evidence.question.model if isinstance(thing, Design) and model is None else model
    table, facts = table_of(thing), _facts(thing)
    if model is None and table is None and not facts:
        raise ModelError(
            f"A report is of a model, a result, a table or a study, not of a {subject_of(thing)}."
        )
    pictures = {kind: _picture(thing, kind, 170, (drawn or {}).get(kind), named) for kind in kinds_of(thing)}
    if model is not None and "model" not in pictures:
        pictures |= {kind: _picture(model, kind, 170, units=named) for kind in kinds_of(model)[:1]}

    def taken(*kinds: str) -> list[dict[str, str]]:
        return [pictures.pop(kind) for kind in kinds if kind in pictures]

    parts: Record = {
        "first": taken(*kinds_of(thing)[: 0 if thing is model else 1], "mechanism"),
        "of_model": taken("model"),
        "of_water": taken("pore_pressure"),
        "data": [*getattr(thing, "tables", ()), *(model_tables(model, named) if model else [])],
        "facts": facts,
    }
    if isinstance(thing, Result):
        parts |= _of_result(thing) | {"of_rounds": taken("mesh", "history") if table else []}
        parts["findings"] = [(each, taken(*each.pictures)) for each in findings(thing, named)]
        parts["data"] += filter(None, [pore_pressures(thing, named)])
    elif table:
        parts["table"] = Table(table.rows)
        parts["digest"] = str(thing) if table is not thing and len(table) > _MOST_UNFOLDED_ROWS else ""
    if isinstance(thing, Design):
        parts |= {"headline": answer(thing).capitalize(), "converged": thing.status == "converged"}
    page = _render(
        "report.html",
        title=getattr(model, "name", None) or getattr(table, "title", None) or "lamodel report",
        title_block=block,
        message=getattr(thing, "message", ""),
        notes=getattr(thing, "notes", ()),
        units=_units_sentence(named),
        others=list(pictures.values()),
        assumptions=_assumptions(thing, model),
        version=__version__,
        today=date.today(),
        **parts,
    )
    path.write_text(page, encoding="utf-8")


def _of_result(result: Result) -> Record:
    headline = answer(result)
    facts = {
        "status": result.status.replace("_", " "),
        "setting": result.model.setting.name.replace("_", " "),
    }
    facts |= {"gap": format_value(result.gap, "gap")} if math.isfinite(result.gap) else {}
    facts |= {"sought": "the least load factor"} if result.sense == "min" else {}
    facts |= {"elements": f"{result.elements:,}", "solver": result.solver}
    facts |= {"seconds": format_value(result.seconds, "seconds")}
    return {
        "headline": headline[0].upper() + headline[1:],
        "converged": result.status == "converged",
        "facts": {name: value for name, value in facts.items() if value},
        "bracket": result.bracket().replace("<=", "≤"),
        "certificate": _certificate(result),
        "tolerance": TOLERANCE,
        "rounds": Table(result.history.rows),
    }


def _units_sentence(units: Units) -> str:
    if not units.force:
        return "Figures are in the units in which the model was written, and angles in degrees."
    return (
        f"Lengths are in {units.length}, forces in {units.force}, stresses and strengths in "
        f"{units.name(STRESS)}, and angles in degrees."
    )


def as_html(thing: object) -> str:
    """Show a thing as a notebook does: its first picture, its figures and its main table.

    Parameters
    ----------
    thing : Model, Mesh, Result, Table or study
        What to show. An unfinished model has no picture, and a table is cut to 200 rows.

    Returns
    -------
    str
        A fragment of HTML with its picture embedded. For a whole page, `write` an ".html" file.
    """
    pictures, remark = [], ""
    try:
        pictures = [_picture(thing, kind, 100) for kind in kinds_of(thing)[:1]]
    except ModelError as error:
        remark = f"There is no picture: {error.message}"
    tables = model_tables(thing) if isinstance(thing, Model) else []
    table = None if isinstance(thing, Result) else table_of(thing)
    if table:
        tables.append(Table(table.rows[:_MOST_ROWS], title=table.title))
        remark += f" The first {_MOST_ROWS} of {len(table):,} rows." if len(table) > _MOST_ROWS else ""
    return _render(
        "notebook.html",
        title=getattr(getattr(thing, "model", thing), "name", ""),
        pictures=pictures,
        facts=_facts(thing),
        tables=tables,
        sentences=_sentences(thing, remark),
    )


def _sentences(thing: object, remark: str = "") -> list[str]:
    return [text for text in (getattr(thing, "message", ""), *getattr(thing, "notes", ()), remark) if text]


def _assumptions(thing: object, model: Model | None) -> list[str]:
    if isinstance(thing, ElasticResult | ElasticComparison):
        return [_ELASTIC]
    if subject_of(thing) == "Flow":
        return [_SEEPAGE]
    return [] if thing is model else assumptions(model, getattr(thing, "mesh", None))


def _render(template: str, **values: object) -> str:
    import jinja2

    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    return environment.get_template(template).render(values)


def _picture(
    thing: object, kind: str, dpi: float, drawn: Path | None = None, units: Units | None = None
) -> dict[str, str]:
    stream = io.BytesIO(drawn.read_bytes() if drawn else b"")
    if not drawn:
        save(thing, stream, kind, dpi=dpi, units=units)
    caption = _CAPTIONS.get(kind, kind.replace("_", " ").capitalize())
    return {"kind": kind, "caption": caption, "data": base64.b64encode(stream.getvalue()).decode()}


def _facts(thing: object) -> dict[str, str]:
    """The single figures of a summary."""
    summary = thing.summary() if isinstance(thing, Study) else {}
    own = {name: getattr(thing, name) for name in ("lower", "upper", "gap") if isinstance(thing, Result)}
    return {
        name.replace("_", " "): format_value(value, name)
        for name, value in (summary | own).items()
        if isinstance(value, str | int | float) and value != "" and name not in ("model", "message")
    }


def _certificate(result: Result) -> Table:
    proofs = {"stress field": result.static, "mechanism": result.kinematic}
    return Table(
        {
            "field": name,
            "condition": condition,
            "residual": f"{residual:.1e}",
            "check": "fails" if condition in proof.certificate.failures else "passes",
        }
        for name, proof in proofs.items()
        if proof
        for condition, residual in proof.certificate.residuals.items()
    )
