"""A file that keeps the rows of a sweep as they finish, one JSON object a line."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from lamodel.errors import ModelError

HEADER = b'{"lamodel": "sweep"}\n'


class Journal:
    """Rows by key. A line is written whole and flushed to the disk, so a crash can tear only the last."""

    def __init__(self, path: str | os.PathLike[str] | None) -> None:
        if not isinstance(path, str | os.PathLike | None):
            raise ModelError(f"`save` is the path of a file for the rows, not {path!r}.")
        self.path = None if path is None else Path(path).expanduser()
        self.rows: dict[str, dict[str, Any]] = {}
        if self.path is None:
            return
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            kept = self.path.read_bytes() if self.path.exists() else b""
        except OSError as error:
            raise ModelError(f"The rows cannot be kept in {self.path}: {error.strerror}.") from None
        if not (kept.startswith(HEADER) or HEADER.startswith(kept)):
            raise ModelError(f"{self.path} exists and is not a sweep's file of rows. Name another file.")
        for line in kept.splitlines()[1:]:
            try:
                entry = json.loads(line)
                self.rows[entry["key"]] = dict(entry["row"])
            except (ValueError, KeyError, TypeError):
                continue  # torn by a crash: that case runs again
        self._append(HEADER[len(kept) :] or (b"" if kept.endswith(b"\n") else b"\n"))

    def add(self, key: str, case: Mapping[str, Any], row: Mapping[str, Any]) -> None:
        entry = {"key": key, "case": case, "row": row}
        self._append(json.dumps(entry, default=str).encode() + b"\n")

    def _append(self, data: bytes) -> None:
        if self.path is None:
            return
        try:
            with self.path.open("ab") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise ModelError(f"The rows cannot be kept in {self.path}: {error.strerror}.") from None


def fingerprint(thing: Any) -> str:
    """A digest of all that a thing holds, the same in every process, whatever line of a file made it."""
    return hashlib.sha256("\0".join(_words(thing, ())).encode()).hexdigest()[:32]


def _words(thing: Any, above: tuple[int, ...]) -> Iterator[str]:
    if isinstance(thing, Real):
        yield repr(float(thing))
    elif isinstance(thing, np.ndarray):
        yield f"{thing.shape}{hashlib.sha256(thing.tobytes()).hexdigest()}"
    elif id(thing) not in above:
        parts = _parts(thing)
        yield repr(thing) if parts is None else f"{type(thing).__name__} of {len(parts)}"
        for part in parts or ():
            yield from _words(part, (*above, id(thing)))


def _parts(thing: Any) -> list[Any] | None:
    if is_dataclass(thing):
        return [getattr(thing, field.name, None) for field in fields(thing) if field.name != "where"]
    if isinstance(thing, Mapping):
        return list(thing.items())
    if isinstance(thing, set | frozenset):
        return sorted(map(repr, thing))
    if isinstance(thing, list | tuple):
        return list(thing)
    return list(vars(thing).items()) if hasattr(thing, "__dict__") else None
