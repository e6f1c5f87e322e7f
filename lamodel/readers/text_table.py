"""A table of text as people save it: its delimiter, its rows and the numbers in its cells."""

from __future__ import annotations

import csv
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError

_DELIMITERS = ("\t", ";", "|", ",", " ")
_NUMBER = re.compile(r"[-+]?(?=[.,]?\d)[\d.,' ]*(?:e[-+]?\d+)?", re.I)
_STATION = re.compile(r"(?:(?:sta|ch|pk|km|k)\.? ?)?(-?\d+) ?\+ ?(\d{2,3})([.,]\d*)?", re.I)
_QUANTITY = re.compile(r"""[-+~]?[.,]?\d[\d.,]* ?(?:[mck]?m|ft|in|['"][-\d ."]*|\+[\d.,]+)""", re.I)
_QUOTED = re.compile(r'(?<![^,;\t\n])"(?:[^"]|"")*"(?![^,;\t\n])')
_COMMENT = re.compile(r'[ \t"]*(?:#(?!N/?[ADV]\b|[^\s,;]+[!?]|#*[,;\t])|//|%)')  # and not #DIV/0! or #N/A


@dataclass(frozen=True)
class TextRow:
    line: int
    cells: list[str]
    comment: bool
    after_blank: bool  # whether a blank line comes before it

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def is_data(self) -> bool:
        return not self.comment and _is_data(self.cells)


@dataclass(frozen=True)
class TextTable:
    names: list[str]  # the headings, or what stands above the data; or nothing
    above: list[TextRow]  # the rows before the first point, from the headings on if they are plain
    rows: list[TextRow]  # from the first point on, with any comments
    mark: str  # the likeliest decimal mark
    chosen: tuple[int, ...] = ()  # the columns of x and the height


def is_number(cell: str) -> bool:
    """Whether a cell is a number, or a station such as 12+50."""
    return bool(_NUMBER.fullmatch(cell) or _STATION.fullmatch(cell))


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number, or is meant as one, as `5 m` is."""
    return is_number(cell) or _QUANTITY.fullmatch(cell) is not None


def _is_data(cells: list[str]) -> bool:
    return sum(map(is_number, cells)) >= 2


def _split(line: str, delimiter: str) -> list[str]:
    line = line.strip() if delimiter == " " else line
    cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    while cells and not cells[-1]:
        cells.pop()
    for index in range(len(cells) - 1, 0, -1) if delimiter == " " else ():
        if cells[index].startswith(("(", "[")) and not is_number(cells[index - 1]):  # the unit of a heading
            cells[index - 1 : index + 1] = [" ".join(cells[index - 1 : index + 1])]
    return cells


def _delimiter(lines: list[str]) -> str:
    """The likeliest of those that part most lines into numbers."""
    scores = {d: sum(_is_data(_split(line, d)) for line in lines) for d in _DELIMITERS}
    if not max(scores.values()):
        raise ModelError(
            "It has no row of two numbers. Each point needs a line such as `12.5, 3.1`, with no units in it."
        )
    if any(re.search(r"\d +[-+]?\d", line) for line in lines):  # `1,5 2,5` is two numbers, not three
        scores[","] *= scores[" "] < scores[","]
    return next(d for d in _DELIMITERS if scores[d] > max(scores.values()) / 2)


def rows_of(text: str) -> tuple[str, list[TextRow]]:
    """The delimiter, and the rows that are not blank."""
    plain = text.translate({0x2212: "-", 0xA0: " ", 0x202F: " ", 0x2009: " ", 0x2019: "'", 0x200B: None})
    plain = _QUOTED.sub(lambda cell: cell[0].replace("\n", "\v"), plain)
    texts = plain.split("\n")  # a line break within quotes stays in its cell, and still counts as one
    starts = accumulate((1 + line.count("\v") for line in texts), initial=1)
    blank = [not line.strip(' \t;,|"') for line in texts]
    lines = [
        (n, line, bool(_COMMENT.match(line)), after_blank)
        for n, line, empty, after_blank in zip(starts, texts, blank, [False, *blank], strict=False)
        if not empty
    ]
    delimiter = _delimiter([line for _, line, comment, _ in lines if not comment][:200])
    return delimiter, [
        TextRow(n, _split(line.lstrip("#/% ") if comment else line, delimiter), comment, after_blank)
        for n, line, comment, after_blank in lines
    ]


def _has_thousands(cell: str, mark: str) -> bool:
    """Whether a mark in a number could be there to part its thousands."""
    return re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+", cell) is not None


def decimal_mark(cells: list[str], delimiter: str) -> str:
    cells = [f"0{found[3] or ''}" if (found := _STATION.fullmatch(cell)) else cell for cell in cells]
    for cell in cells:
        if "." in cell and "," in cell:
            return max(".,", key=cell.rindex)
        for mark, other in (".,", ",."):
            if mark in cell and (cell.count(mark) > 1 or not _has_thousands(cell, mark)):
                return other if cell.count(mark) > 1 and _has_thousands(cell, mark) else mark
    usual, unusual = ",." if delimiter == ";" else ".,"
    for cell in cells:
        if unusual in cell:
            raise ModelError(
                f"{cell} could be a number of thousands or have three decimals. Say which mark is the "
                'decimal one: decimal="." or decimal=",".'
            )
    return usual


def likely_mark(rows: list[TextRow], delimiter: str) -> str:
    """The decimal mark of all the numbers in a file, or where that is open the usual one."""
    with suppress(ModelError):
        return decimal_mark([cell for row in rows for cell in row.cells if is_number(cell)], delimiter)
    return "," if delimiter == ";" else "."


def lenient_values(rows: list[TextRow], column: int, mark: str) -> Array:
    """A column's numbers, to judge their order before any is refused. NaN stands for any other cell."""
    found = np.full(len(rows), np.nan)
    for index, row in enumerate(rows):
        with suppress(ModelError):
            found[index] = _parse_cell(row[column], mark, row.line)
    return found


def monotonic(x: Array) -> bool:
    return bool((np.diff(x) >= 0).all() or (np.diff(x) <= 0).all())


def parse_column(rows: list[TextRow], column: int, mark: str) -> list[float]:
    """The numbers of a column. The station 1+50 is 150, and 1+050 is 1050."""
    stations = [_STATION.fullmatch(row[column]) for row in rows]
    first = next(filter(None, stations), None)
    for row, station in zip(rows, stations, strict=True):
        if first and station and len(station[2]) != len(first[2]):
            raise ModelError(
                f"Line {row.line} has the station {station[0]}, after {first[0]}, so a station could be "
                "100 or 1000. Give them all two digits after the plus, or all three."
            )
    return [_parse_cell(row[column], mark, row.line) for row in rows]


def _parse_cell(cell: str, mark: str, line: int) -> float:
    cell = "".join(station.groups("")) if (station := _STATION.fullmatch(cell)) else cell
    whole, point, rest = cell.partition(mark)
    for separator in " '.,":
        whole = whole.replace(separator, "") if _has_thousands(whole, separator) else whole
    try:
        value = float(f"{whole}.{rest}" if point else whole)
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "." in whole:
        raise ModelError(
            f"Line {line} has {cell!r}, which is no finite number with {mark!r} as its decimal mark."
        )
    return value
