"""Results, tables and studies as files."""

from __future__ import annotations

import inspect
import json
import os
from collections.abc import Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import Protocol, runtime_checkable

from lamodel.atomic import atomic_write
from lamodel.errors import ModelError, check_choice
from lamodel.families.registry import family_of
from lamodel.output.plots import kinds_of, subject_of
from lamodel.result import Result
from lamodel.studies.regions import are_solutions, history_table
from lamodel.studies.sizing.answer import Design
from lamodel.table import Record, Table, to_json_types

WRITERS = {
    ".json": "write:write_json",
    ".csv": "write:write_csv",
    ".html": "report:write_report",
    ".lamodel": "saved.result:write_result",
    ".vtu": "vtu:write_vtu",
    ".png": "plots:save",
    ".svg": "plots:save",
    ".pdf": "plots:save",
}
"""For each suffix, the "module:function" in this package that takes `(thing, path, **options)`."""

RESULT_FILES = (".lamodel", ".vtu")
"""The formats that hold a result's fields."""


@runtime_checkable
class Study(Protocol):
    """An answer that can be written as JSON and reported. Its rows, if any, are its `table` or `history`."""

    def summary(self) -> Record:
        """Its figures by name."""


def write(thing: object, path: str | os.PathLike[str], **options: object) -> Path:
    """Write a result, a table, a study or a picture, in the format of the path's suffix.

    Parameters
    ----------
    thing : Result, Table, Model, Mesh or study
        What to write.
    path : str or path
        The file, which appears whole or not at all. Its suffix is one of:

        - ".json": the figures of a result or a study, or the rows of a table;
        - ".csv": the rows of a table or a study, or a result's history;
        - ".html": a report in one page;
        - ".lamodel": a result or a design with its model and fields, for `read_result` and `verify`;
        - ".vtu": a result's fields, or a mesh, for ParaView;
        - ".png", ".svg" or ".pdf": a picture.
    **options
        For a picture: `kind`, `dpi` (200 by default) and the options of `plot`. For a report or a picture:
        `units`, the names of the model's units of force and length, such as ("kN", "m"); nothing is
        converted. For a report: `title_block`, a dict such as {"Project": "Weir", "Checked by": ""}.

    Returns
    -------
    Path
        The file that was written.

    Examples
    --------
    >>> import tempfile
    >>> result = la.solve(la.load("portal"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = la.write(result, f"{folder}/portal.lamodel")
    ...     la.read_result(path).upper == result.upper
    True
    """
    if not isinstance(path, str | os.PathLike):
        raise ModelError("la.write takes what to write and then a path, as in la.write(result, 'a.html').")
    path = Path(path).expanduser()
    suffix = check_choice(path.suffix.lower(), f"The suffix of {path.name!r}", WRITERS)
    writer = resolve_name(f"lamodel.output.{WRITERS[suffix]}")
    known = inspect.signature(writer).parameters
    if "options" not in known and (unknown := [name for name in options if name not in known]):
        raise ModelError(f"A {suffix} file has no option {unknown[0]!r}.")
    with atomic_write(path) as draft:
        writer(thing, draft, **options)
    return path


def checked_title_block(given: object) -> dict[str, str]:
    """The boxes at the head of a report. An empty one is left to be filled in by hand."""
    if given is not None and not isinstance(given, Mapping):
        raise ModelError(f"A title block is a dict, such as {{'Project': 'Weir'}}, not {given!r}.")
    return {str(name): "" if value is None else str(value) for name, value in (given or {}).items()}


def write_all(thing: object, folder: Path, units: object = None, title_block: object = None) -> list[Path]:
    """Write every file that a thing has into a folder. One that is refused does not cost the others."""
    written: list[Path] = []
    faults: list[str] = []

    def attempt(name: str, what: object = thing, **options: object) -> bool:
        try:
            written.append(write(what, folder / name, **options))
        except ModelError as error:
            faults.append(f"{name} was not written. {error}")
        return folder / name in written

    solved = isinstance(thing, Result) and (thing.static or thing.kinematic)
    proofs = RESULT_FILES if solved else RESULT_FILES[:1] if isinstance(thing, Design) else ()
    for suffix in (".json", *([".csv"] if table_of(thing) else []), *proofs):
        attempt(f"result{suffix}")
    for stem, table in _member_files(thing).items():
        attempt(f"{stem}.csv", table)
    kinds = [kind for kind in kinds_of(thing) if attempt(f"{kind}.png", kind=kind, units=units)]
    drawn = {kind: folder / f"{kind}.png" for kind in kinds}
    attempt("report.html", drawn=drawn, units=units, title_block=title_block)
    for name, (main, others) in getattr(thing, "folders", dict)().items():
        written += [write(result, folder / name / f"{stem}.lamodel") for stem, result in others.items()]
        written += write_all(main, folder / name, units, title_block)
    if faults:
        raise ModelError("\n".join(faults))
    return written


def _member_files(thing: object) -> dict[str, Table]:
    """A result's table of members, and the forces and the earth pressures along them all."""
    if not isinstance(thing, Result):
        return {}
    family, found = family_of(thing.model), {"members": thing.member_table()}
    if thing.static:
        stress, members = thing.static.stress, family.members(thing.model)
        for stem, along in (("forces", family.forces), ("earth_pressure", family.earth_pressure)):
            found[stem] = Table(
                {"member": body.name} | row for body in members for row in along(stress, body)
            )
    return {stem: table for stem, table in found.items() if len(table)}


def table_of(thing: object) -> Table | None:
    """The rows that stand for a thing: its own, a study's table, or a result's rounds."""
    if are_solutions(thing):
        return history_table(thing)
    found = (thing, getattr(thing, "table", None), getattr(thing, "history", None))
    return next((table for table in found if isinstance(table, Table)), None)


def as_json(thing: object) -> str:
    """A thing's `summary()` as an object, or a table as a list of objects."""
    if isinstance(thing, Study):
        return json.dumps(to_json_types(thing.summary()), indent=1)
    return _table(thing, "JSON").to_json()


def write_json(thing: object, path: Path) -> None:
    path.write_text(as_json(thing) + "\n", encoding="utf-8")


def write_csv(thing: object, path: Path) -> None:
    path.write_text(_table(thing, "CSV").to_csv(), encoding="utf-8")


def _table(thing: object, form: str) -> Table:
    table = table_of(thing)
    if table is None:
        raise ModelError(f"{form} holds a result, a table or a study, not a {subject_of(thing)}.")
    return table
