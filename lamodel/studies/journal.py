"""A file that keeps the rows of a sweep as they finish, one JSON object a line."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass
from numbers import Real
from pathlib import Path

import numpy as np

from lamodel.errors import ModelError
from lamodel.table import Record

HEADER = b'{"lamodel": "sweep"}\n'


class Journal:
    """Rows by key. A line is written whole and flushed to the disk, so a crash can tear only the last."""

    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        if not isinstance(path, str | os.PathLike | None):
            raise ModelError(f"`save` is the path of a file for the rows, not {path!r}.")
        self.path = None if path is None else Path(path).expanduser()
        self.rows: dict[str, Record] = {}
        if self.path is None:
            return
        with self._file_errors():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            kept = self.path.read_bytes() if self.path.exists() else b""
        if not (kept.startswith(HEADER) or HEADER.startswith(kept)):
            raise ModelError(f"{self.path} exists and is not a sweep's file of rows. Name another file.")
        for line in kept.splitlines()[1:]:
            with suppress(ValueError, KeyError, TypeError):  # torn by a crash: that case runs again
                entry = json.loads(line)
                self.rows[entry["key"]] = dict(entry["row"])
        self._append(HEADER[len(kept) :] or (b"" if kept.endswith(b"\n") else b"\n"))

    def add(self, key: str, case: Record, row: Record) -> None:
        entry = {"key": key, "case": case, "row": row}
        self._append(json.dumps(entry, default=str).encode() + b"\n")

    def _append(self, data: bytes) -> None:
        if self.path is not None:
            with self._file_errors(), self.path.open("ab") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())

    @contextmanager
    def _file_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise ModelError(f"The rows cannot be kept in {self.path}: {error.strerror}.") from None


def fingerprint(thing: object) -> str:
    """A digest of all that a thing holds, the same in every process, whatever line of a file made it."""
    return hashlib.sha256("\0".join(_words(thing, ())).encode()).hexdigest()[:32]


def _words(thing: object, above: tuple[int, ...]) -> Iterator[str]:
    if isinstance(thing, Real):
        yield repr(float(thing))
    elif isinstance(thing, np.ndarray):
        yield f"{thing.shape}{hashlib.sha256(thing.tobytes()).hexdigest()}"
    elif id(thing) not in above:
        parts = _parts(thing)
        yield repr(thing) if parts is None else f"{type(thing).__name__} of {len(parts)}"
        for part in parts or ():
            yield from _words(part, (*above, id(thing)))


def _parts(thing: object) -> Sequence[object] | None:
    if is_dataclass(thing):
        return [getattr(thing, field.name, None) for field in fields(thing) if field.name != "where"]
    if isinstance(thing, Mapping):
        return list(thing.items())
    if isinstance(thing, set | frozenset):
        return sorted(map(repr, thing))
    if isinstance(thing, list | tuple):
        return list(thing)
    return list(vars(thing).items()) if hasattr(thing, "__dict__") else None
