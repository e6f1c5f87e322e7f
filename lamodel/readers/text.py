"""Opening a user's file: the limits on its size, its encoding, and the numbers in it."""

from __future__ import annotations

import codecs
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError, caller

FilePath = str | os.PathLike[str]

MOST_BYTES = 2**30
MOST_CELLS = 10_000_000

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def find_file(path: FilePath, most: int = MOST_BYTES) -> Path:
    """The path of a file that is there, and is neither empty nor too large.

    A relative path starts from the working folder, or failing that from the folder of the model file.
    """
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"The name of a file is needed here, not {path!r}.")
    file = Path(os.path.expanduser(path))
    beside = Path((caller() or "").rpartition(":")[0]).parent / file
    if not os.path.exists(file) and os.path.isfile(beside):
        file = beside
    if not os.path.isfile(file):
        if os.path.exists(file):
            raise ModelError(f"{file} is a folder or a device, not a file.")
        start = "" if file.is_absolute() else f" A relative path starts from {Path.cwd()}."
        raise ModelError(f"There is no file {file}.{start}")
    size = file.stat().st_size
    if size > most:
        raise ModelError(f"{file} is too large: {size >> 20:,} MiB, and the limit is {most >> 20:,} MiB.")
    if not size:
        raise ModelError(f"{file} is empty.")
    return file


@contextmanager
def file_errors(file: Path, kind: str) -> Iterator[None]:
    """Name the file in each refusal, and turn whatever a parser raises on a damaged file into one."""
    try:
        yield
    except ModelError as error:
        raise ModelError(error.message, error.where or str(file)) from None
    except PermissionError:
        raise ModelError("It cannot be opened: permission denied.", str(file)) from None
    except Exception as error:
        detail = f" ({str(error).strip()[:200]})" if str(error).strip() else ""
        raise ModelError(f"It is truncated or damaged, or is not {kind}{detail}.", str(file)) from None


def check_count(count: int, what: str) -> int:
    """`count`, unless it is beyond the limit on cells and nodes."""
    if count > MOST_CELLS:
        raise ModelError(f"It has too many {what}: {count:,}, and the limit is {MOST_CELLS:,}.")
    if count < 0:
        raise ModelError(f"It is damaged: it declares {count} {what}.")
    return count


def wide_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that the zero bytes of UTF-16 betray."""
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    head = data[:64]
    for name, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if not marked and high.count(0) > len(high) / 2 and not low.count(0):
            return name
    return marked


def decode(data: bytes, legacy: str | None = None) -> str:
    """Text with plain line ends. What is not Unicode is in the `legacy` code page, by default the Western."""
    marked = wide_encoding(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        try:
            text = data.decode(marked or legacy or "cp1252", errors="replace")
        except LookupError:
            raise ModelError(f"There is no encoding named {legacy!r}. One is 'cp1250'.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def parse_numbers(text: str | bytes, what: str, dtype: type = float) -> Array:
    """Every number in a text that holds only numbers and white space."""
    if not text or text.isspace():
        return np.empty(0, dtype)
    with warnings.catch_warnings():
        warnings.simplefilter("error", DeprecationWarning)  # how NumPy before 2.3 reports a bad word
        try:
            return np.fromstring(text, dtype, sep=" ")
        except (ValueError, DeprecationWarning):
            words = (text if isinstance(text, str) else decode(text)).split()
    values = []
    for word in words:
        try:
            values.append(dtype(word.lower().replace("d", "e")))  # Fortran writes 1.0D+00
        except ValueError:
            wanted = "a number" if dtype is float else "a whole number"
            raise ModelError(f"{word[:40]!r} in {what} is not {wanted}.") from None
    return np.array(values, dtype)
