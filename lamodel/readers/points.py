"""`read_points`: a surveyed profile or a water line, from a table of text."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from lamodel.errors import ModelError, choice
from lamodel.model.imported import folded, listed
from lamodel.readers.text import FilePath, decode, existing, reading

MOST_BYTES = 2**26

_DELIMITERS = ("\t", ";", "|", ",", " ")
_NUMBER = re.compile(r"[-+]?(?=[.,]?\d)[\d.,' ]*(?:e[-+]?\d+)?", re.I)
_ALONG = {"x", "chainage", "station", "distance", "dist", "offset", "abscissa", "abscisse", "r", "radius"}
_UP = {"y", "z", "elevation", "elev", "level", "height", "altitude", "rl", "head", "cote", "höhe"}
_SUMMARY = {"total", "totals", "totaux", "sum", "somme", "summe", "mean", "average", "moyenne"}
_COMMENT = re.compile(r'[ \t"]*(?:#(?!N/?[ADV]\b|[^\s,;]+[!?]|#+[,;\t])|//|%)')  # and not #DIV/0! or #N/A

Row = tuple[int, list[str]]  # the number of a line, and its cells


def read_points(
    path: FilePath,
    columns: Sequence[str | int] | None = None,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[tuple[float, float]]:
    """The (x, height) points of a CSV file, in its order.

    `columns` are two headings, or two positions from 0; `decimal` is "." or ",". Either is needed only where
    the file leaves it open.
    """
    if columns is not None and np.shape(columns) != (2,):
        raise ModelError(f'`columns` takes two headings or positions, as in ("x", "z"), not {columns!r}.')
    if decimal is not None:
        choice(decimal, "The decimal mark", ".,")
    file = existing(path, MOST_BYTES)
    with reading(file, "a table of text"):
        text = decode(file.read_bytes(), encoding)
        if "\0" in text:
            raise ModelError("It is not text. From a spreadsheet, save it as CSV.")
        delimiter, header, rows = _table(text)
        chosen = _columns(header, rows, columns)
        _check_rows(header, rows, chosen)
        cells = [row[index] for _, row in rows for index in chosen]
        mark = decimal or _decimal_mark(cells, delimiter)
        return [
            (_value(row[chosen[0]], mark, line), _value(row[chosen[1]], mark, line)) for line, row in rows
        ]


def _numeric(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def _split(line: str, delimiter: str) -> list[str]:
    cells = next(
        csv.reader([line.strip() if delimiter == " " else line], delimiter=delimiter, skipinitialspace=True)
    )
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(cells: list[str]) -> bool:
    return sum(map(_numeric, cells)) >= 2


def _delimiter(lines: list[str]) -> str:
    """The likeliest of those that part most lines into numbers."""
    scores = {d: sum(_is_data(_split(line, d)) for line in lines) for d in _DELIMITERS}
    if not max(scores.values()):
        raise ModelError("It has no row of two numbers. Each point needs a line such as `12.5, 3.1`.")
    if any(re.search(r"\d +[-+]?\d", line) for line in lines):  # `1,5 2,5` is two numbers, not three
        scores[","] *= scores[" "] < scores[","]
    return next(d for d in _DELIMITERS if scores[d] > max(scores.values()) / 2)


def _named(header: list[str], words: set[str]) -> list[int]:
    return [index for index, name in enumerate(header) if words & set(re.findall(r"[^\W\d_]+", folded(name)))]


def _is_header(cells: list[str]) -> bool:
    along, up = _named(cells, _ALONG), _named(cells, _UP)
    return bool(along and up) and along != up and not any(map(_numeric, cells))


def _table(text: str) -> tuple[str, list[Row], list[Row]]:
    """The delimiter, the header or else the line above the data if there is one, and the rows of data."""
    plain = text.translate({0x2212: "-", 0xA0: " ", 0x202F: " ", 0x2009: " ", 0x2019: "'", 0x200B: None})
    plain = re.sub(
        r'(?<![^,;\t\n])"(?:[^"]|"")*"(?![^,;\t\n])', lambda cell: cell[0].replace("\n", "\v"), plain
    )
    texts = plain.split("\n")  # a line break within quotes stays in its cell, and still counts as one
    starts = accumulate((1 + line.count("\v") for line in texts), initial=1)
    lines = [(n, line) for n, line in zip(starts, texts, strict=False) if line.strip(' \t;,|"')]
    comments = {n for n, line in lines if _COMMENT.match(line)}
    delimiter = _delimiter([line for n, line in lines if n not in comments][:200])
    rows = [(n, _split(line.lstrip("#/% ") if n in comments else line, delimiter)) for n, line in lines]
    live = [(n, cells) for n, cells in rows if n not in comments]
    data = [(n, cells) for n, cells in live if _is_data(cells)]
    surely = next((n for n, cells in data if all(map(_numeric, filter(None, cells)))), data[-1][0])
    header = [row for row in rows if row[0] < surely and _is_header(row[1])][:1]
    header = header or [row for row in rows if row[0] < data[0][0]][-1:]
    top, names = header[0] if header else (0, [])
    first = next(n for n, cells in live if n > top and any(map(_numeric, cells)))  # past a row of units
    unusable = len(names) < 2 or (top in comments and not _is_header(names))
    return delimiter, [] if unusable else header, [row for row in live if row[0] >= first and row[1] != names]


def _columns(header: list[Row], rows: list[Row], wanted: Sequence[str | int] | None) -> list[int]:
    names = header[0][1] if header else []
    width = max(len(cells) for _, cells in rows)
    if wanted is not None:
        known = {folded(name): index for index, name in enumerate(names)} | {i: i for i in range(width)}
        keys = [folded(name) if isinstance(name, str) else name for name in wanted]
        for name in (name for name, key in zip(wanted, keys, strict=True) if key not in known):
            raise ModelError(f"It has no column {name!r}. Its headings are {listed(names) or 'missing'}.")
        return [known[key] for key in keys]
    filled = [[cells[i] for _, cells in rows if i < len(cells) and _numeric(cells[i])] for i in range(width)]
    usual = sorted(map(len, filled))[-2]
    numeric = [index for index, cells in enumerate(filled) if 2 * len(cells) >= usual]
    along, up = ([index for index in _named(names, words) if index in numeric] for words in (_ALONG, _UP))
    if len(numeric) == 3 and (len(up) == 2 or not names):  # x, y and z, of which one may be unused
        unused = [
            index for index in up or numeric[2:] if not any(re.search("[1-9]", c) for c in filled[index])
        ]
        numeric, up = ([index for index in some if index not in unused[-1:]] for some in (numeric, up))
    if len(along) == len(up) == 1 and along != up:
        return along + up
    if len(numeric) == 2:
        return numeric[::-1] if (up, along) in ((numeric[:1], []), ([], numeric[1:])) else numeric
    example = tuple(names[i] if i < len(names) else i for i in numeric[-2:])
    raise ModelError(
        f"It has {len(numeric)} columns of numbers{f' ({listed(names)})' if names else ''}, and which two "
        f"are x and the height is open. Say so, as in columns={example}. If its commas are decimal marks, "
        "put semicolons between the columns."
    )


def _check_rows(header: list[Row], rows: list[Row], chosen: list[int]) -> None:
    width = len(rows[0][1])
    for line, cells in header:
        if len(cells) <= width and sum(_numeric(cell) for i, cell in enumerate(cells) if i in chosen) == 1:
            _check_row(line, cells, chosen, width)  # a first point with a slip in it, and no title
        width = len(cells) if _is_header(cells) else width
    for line, cells in rows:
        _check_row(line, cells, chosen, width)
        if _named(cells[: min(chosen)], _SUMMARY):
            raise ModelError(
                f"Line {line} sums up the others and is no point. Remove it, or start it with #."
            )


def _check_row(line: int, cells: list[str], chosen: list[int], most: int) -> None:
    found = [index < len(cells) and _numeric(cells[index]) for index in chosen]
    if not all(found):
        index = chosen[found.index(False)]
        value = repr(cells[index]) if index < len(cells) and cells[index] else "nothing"
        raise ModelError(
            f"Line {line} has {value} in column {index + 1}, where a number is needed. Mend that line, "
            "or start it with #."
        )
    if any(map(_numeric, cells[most:])):
        raise ModelError(
            f"Line {line} has {len(cells)} cells where {most} are expected. If its commas are decimal marks, "
            "put semicolons between the columns."
        )


def _grouped(cell: str, mark: str) -> bool:
    """Whether a mark in a number could be there to part its thousands."""
    return re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+", cell) is not None


def _decimal_mark(cells: list[str], delimiter: str) -> str:
    for cell in cells:
        if "." in cell and "," in cell:
            return max(".,", key=cell.rindex)
        for mark, other in (".,", ",."):
            if mark in cell and (cell.count(mark) > 1 or not _grouped(cell, mark)):
                return other if cell.count(mark) > 1 and _grouped(cell, mark) else mark
    usual, unusual = ",." if delimiter == ";" else ".,"
    for cell in cells:
        if unusual in cell:
            raise ModelError(
                f"{cell} could be a number of thousands or have three decimals. Say which mark is the "
                'decimal one: decimal="." or decimal=",".'
            )
    return usual


def _value(cell: str, mark: str, line: int) -> float:
    whole, point, rest = cell.partition(mark)
    for separator in " '.,":
        whole = whole.replace(separator, "") if _grouped(whole, separator) else whole
    try:
        value = float(f"{whole}.{rest}" if point else whole)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "." in whole:
        raise ModelError(
            f"Line {line} has {cell!r}, which is no finite number with {mark!r} as its decimal mark."
        )
    return value
