"""A `Result` as a file, and back."""

from __future__ import annotations

import platform
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import cast

from lamodel import __version__
from lamodel.errors import ModelError
from lamodel.output.saved.codec import Decoder, Encoder
from lamodel.output.saved.container import MOST_BYTES, Contents, pack, unpack
from lamodel.output.saved.design import SavedDesign, design_of, encode_design
from lamodel.output.saved.fields import decode_field, encode_field
from lamodel.readers.text import FilePath, file_errors, find_file
from lamodel.result import Proof, Result
from lamodel.studies.sizing.answer import Design
from lamodel.table import Table

LIBRARIES = (
    "numpy",
    "scipy",
    "pyomo",
    "clarabel",
    "numba",
    "highspy",
    "cyipopt",
    "cyipopt-wheels",
    "netgen-mesher",
)

FIGURES = ("lower", "upper", "status", "message", "quantity", "sense", "solver", "seconds", "timings")
PROOFS = {"static": "stress", "kinematic": "velocity"}
"""A result's two proofs, and what the file calls them."""

FILE_KIND = "a lamodel result file"


@dataclass(eq=False, repr=False)
class SavedResult(Result):
    """A result that was read from a file. Its bounds are claims until `la.verify` has proved them."""

    versions: dict[str, str] = field(default_factory=dict)  # of the software that wrote it
    altered: tuple[str, ...] = ()  # the parts of the file that do not match their checksums


def _versions() -> dict[str, str]:
    found = {"lamodel": __version__, "python": platform.python_version()}
    for name in LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def write_result(result: object, path: Path) -> None:
    if not isinstance(result, Result | Design):
        raise ModelError(f"A .lamodel file holds the result of a solve, not a {type(result).__name__}.")
    if getattr(result, "altered", ()):
        raise ModelError("This result comes from a file that was altered, so it is not saved as a sound one.")
    if isinstance(result, Design):
        encode = Encoder(result.evidence.question.model.setting)
        saved = {
            "design": encode_design(result, encode),
            "versions": getattr(result, "versions", _versions()),
        }
        pack(Contents(saved | {"objects": encode.objects}, encode.arrays), path)
        return
    encode = Encoder(result.model.setting)
    document = {name: encode(getattr(result, name), name) for name in (*FIGURES, "notes", "model", "mesh")}
    document["versions"] = getattr(result, "versions", None) or _versions()
    history, rows = result.history, encode(result.history.rows, "history")
    document["history"] = {"kind": history.kind, "title": history.title, "rows": rows}
    for side, name in PROOFS.items():
        document[name] = (proof := getattr(result, side)) and (
            encode_field(proof.field, name, encode) | {"certificate": encode(proof.certificate, name)}
        )
    document["marks"] = encode(result.marks, "marks")
    if result.ray is not None:
        document["ray"] = encode_field(result.ray, "ray", encode)
    pack(Contents(document | {"objects": encode.objects}, encode.arrays), path)


def result_of(contents: Contents) -> SavedResult | SavedDesign:
    document = contents.document
    if "design" in document:
        return design_of(contents)
    decode = Decoder(document["objects"], contents.arrays)
    members = {name: decode(document[name]) for name in (*FIGURES, "model", "mesh")}
    members |= {name: float(members[name]) for name in ("lower", "upper", "seconds")}
    for side, name in PROOFS.items():
        saved = document[name]
        members[side] = saved and Proof(decode_field(saved, side, decode), decode(saved["certificate"]))
    if "ray" in document:
        members["ray"] = decode_field(document["ray"], "static", decode)
    history, notes = document["history"], list(document["notes"])
    if contents.altered:
        notes.append("The file has been altered since it was written. Do not rely on these bounds.")
    return SavedResult(
        **members,
        history=Table(decode(history["rows"]), history["kind"], history["title"]),
        notes=notes,
        marks=list(decode(document.get("marks", []))),
        versions=document["versions"],
        altered=contents.altered,
    )


def open_result_file(path: FilePath) -> tuple[Path, Contents]:
    """The file, which may be named by the folder that `--out` wrote, and what it holds."""
    inside = Path(path, "result.lamodel") if isinstance(path, str | Path) else None
    file = find_file(inside if inside and inside.is_file() else path, MOST_BYTES)
    with file_errors(file, FILE_KIND):
        return file, unpack(file)


def read_result(path: FilePath) -> SavedResult:
    """Read a result that `write` saved as a ".lamodel" file. Nothing in the file is run.

    Parameters
    ----------
    path : str or path
        The file, or the folder that the command's `--out` wrote.

    Returns
    -------
    Result
        With its model, meshes and fields. Its bounds are claims until `verify` has proved them. It also has
        `versions`, of the software that wrote it, and `altered`, the parts that fail their checksums.
        The file of a design gives a `Design`, with those two as well.

    Raises
    ------
    ModelError
        If the file is missing, damaged, or in a newer format.
    """
    file, contents = open_result_file(path)
    with file_errors(file, FILE_KIND):
        return cast(SavedResult, result_of(contents))
