"""Which rows of a file are points, which are titles and headings, and where another table starts."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lamodel.errors import ModelError
from lamodel.readers import headings
from lamodel.readers.headings import ALONG, DEPTH, LABEL, STEP, UP, role
from lamodel.readers.text_table import TextRow, TextTable, is_number, is_quantity, lenient_values, monotonic

OUTLIER_RATIO = 10
"""A first height this many times the size of the rest away from them is more likely a year or a count."""
YEARS = range(1900, 2100)

_GARBLED = re.compile(r"(?=.*\d)[-+.,\d]*[^\d\s/:]?[-+.,\d]*")  # a number with one slip in it
_MISSING = re.compile(r"#.*|n/?a|nan|null|none|nil|tb[acd]|\?+|[-+]?inf", re.I)


def _is_header(row: TextRow) -> bool:
    return not any(map(is_number, row.cells)) and headings.is_header(row.cells)


def _is_plain_header(row: TextRow) -> bool:
    """Whether a row is headings even without the words that a title might have, such as "ground"."""
    return headings.is_header([cell for cell in row.cells if role(cell, weak=False)])


def _names_other_column(cells: list[str]) -> bool:
    """Whether words would say, as headings, that a column is neither x nor a height."""
    roles = set(map(role, cells))
    return bool(roles & {DEPTH, STEP}) or (LABEL in roles and "of" not in cells)  # "points of the ground"


def _is_caption(cells: list[str], delimiter: str) -> bool:
    """Whether a row of text is a title such as "Ground profile", which as headings would swap the columns."""
    swaps = role(cells[0]) == UP or role(cells[-1]) == ALONG
    titled = bool(headings.title_words(cells)) and (swaps or delimiter == " ")
    return (titled or (delimiter == " " and headings.names_a_line(cells))) and not _names_other_column(cells)


def _transpose(rows: list[TextRow]) -> list[TextRow]:
    """The same table with a point to a row, if it has a point to a column."""
    data = [row for row in rows if row.is_data]
    labels = [row[0] for row in data]
    if len(data) > 4 or not _is_header(TextRow(0, labels, False, False)) or ALONG not in map(role, labels):
        return rows
    if not all(role(row[0]) and all(map(is_number, row.cells[1:])) for row in data):
        return rows
    width = max(len(row.cells) for row in data)
    return [TextRow(data[0].line, [row[i] for row in data], False, False) for i in range(width)]


def tables_of(rows: list[TextRow], delimiter: str, mark: str) -> list[TextTable]:
    """The runs of rows that have different headings."""
    rows, starts, names, begun = _transpose(rows), [0], None, False
    for index, row in enumerate(rows):
        if not row.is_data and _is_header(row) and row.cells != names:
            if begun and (not row.comment or names) and any(later.is_data for later in rows[index:]):
                starts.append(index)
                names, begun = None, False
            names = names or row.cells
        begun = begun or (row.is_data and (bool(names) or all(map(is_number, filter(None, row.cells)))))
    blocks = [rows[start:stop] for start, stop in pairwise([*starts, len(rows)])]
    for block in blocks[:-1]:
        while not block[-1].is_data and not any(
            map(is_quantity, block[-1].cells[:1])
        ):  # the next one's title
            block.pop()
    return [_table(block, delimiter, mark) for block in blocks]


def _table(rows: list[TextRow], delimiter: str, mark: str) -> TextTable:
    data = [row for row in rows if row.is_data]
    surely = next((row for row in data if all(map(is_number, filter(None, row.cells)))), data[-1]).line
    header = next((row for row in rows if row.line <= surely and _is_header(row)), None)
    if header and headings.title_words(header.cells) and not _is_plain_header(header):
        header = None
    if header:
        rows = rows[rows.index(header) :]
        data = [row for row in rows if row.is_data]
    while not header and len(data) > 1 and _is_title(data[0], data[1:], mark):
        rows, data = rows[rows.index(data[0]) + 1 :], data[1:]
    first = rows.index(data[0])
    above = rows[:first]
    texts = [row for row in above if not row.comment and not any(map(is_quantity, row.cells))]
    texts = [row for row in texts if len(row.cells) > 1 and not _is_caption(row.cells, delimiter)]
    told = [row for row in texts if any(role(cell, weak=False) for cell in row.cells)]
    names = header.cells if header else [*texts[-1:], *told[-1:]][-1].cells if texts else []
    if delimiter == " " and len(names) > len(data[0].cells):  # headings of several words, or a title
        plain = [name for name in names if role(name, weak=False)]
        unparted = [" ".join(names)] * len(data[0].cells) if header or _names_other_column(names) else []
        names = plain if len(plain) == len(data[0].cells) else unparted
    return TextTable(names, above, rows[first:], mark)


def _is_title(first: TextRow, rest: list[TextRow], mark: str) -> bool:
    """Whether a first row with two numbers in it is no point. It is refused if it could be either."""
    own, theirs = ([i for i, cell in enumerate(row.cells) if is_number(cell)] for row in (first, rest[0]))
    if first.cells == ["", *map(str, range(len(own)))] and 0 in theirs:  # how pandas heads unnamed columns
        return True
    counts = first[0] == str(len(rest))
    x, y = (lenient_values([first, *rest], column, mark) for column in theirs[-2:])
    alike = set(theirs) <= set(own)
    astray = len(x) > 2 and monotonic(x[1:]) and not monotonic(x)
    size = max(np.ptp(x[1:]), np.ptp(y[1:]))
    outlying = size > 0 and np.abs(y[1:] - y[0]).min() > OUTLIER_RATIO * size
    titled = headings.title_words(first.cells)
    titled = titled and titled - headings.title_words([cell for row in rest for cell in row.cells])
    if titled and (not alike or outlying):
        return True
    shifted = not alike and len(own) == len(theirs)
    odd = (astray and counts) or (outlying and (astray or y[0] in YEARS or not is_number(first[0])))
    if titled or shifted or (alike and odd and len(theirs) == 2):
        raise ModelError(
            f"Line {first.line} could be a title or a point. If it is a title, start it with #. If it is a "
            "point, put headings such as x and y above the columns."
        )
    return False


def split_tables(table: TextTable) -> Iterator[TextTable]:
    """The tables under one set of headings. Another begins where x starts again."""
    rows, column = table.rows, table.chosen[0]
    at = [index for index, row in enumerate(rows) if row.is_data and is_number(row[column])]
    steps = np.diff(x := lenient_values([rows[index] for index in at], column, table.mark))
    steps = steps * np.sign(next((step for step in steps if step), 1))
    backs = np.flatnonzero(steps < 0).tolist()
    runs = np.split(x, [back + 1 for back in backs])
    toothed = all(len(run) > 1 and np.ptp(run) > np.ptp(x) / 2 for run in runs)
    if not steps.all():  # among vertical steps, a short way back is an overhang
        toothed = toothed and bool((-steps[backs] > np.ptp(x) / 2).all())
    spaced = all(rows[index].after_blank for index in at[1:])
    starts = []
    for k in range(len(steps)):
        between = rows[at[k] + 1 : at[k + 1]]
        broken = bool(between) or (rows[at[k + 1]].after_blank and not spaced)
        again = steps[k] < 0 and (toothed or (broken and k + 1 < len(steps) and steps[k + 1] > 0))
        headed = any(row.cells == table.names for row in between) and (steps[k : k + 2] < 0).any()
        if again or (headed and (k == 0 or steps[k - 1] >= 0)):
            starts.append(k + 1)
    for start, stop in pairwise([0, *starts, len(at)]):
        own = rows[at[start] if start else 0 : at[stop] if stop < len(at) else None]
        while stop < len(at) and not any(is_quantity(own[-1][i]) for i in table.chosen[:1]):  # the next title
            own.pop()
        yield replace(table, above=table.above if start == 0 else [], rows=own)


def point_rows(table: TextTable) -> list[TextRow]:
    """The rows that are points. No other row may look like one, but for titles, headings and units."""
    skipped = [table.names, *(row.cells for row in table.above if not any(map(is_number, row.cells)))]
    rows = [row for row in table.rows if not row.comment and row.cells not in skipped]
    headed = bool(table.names and table.above) and _is_header(table.above[0])
    width = len(table.names) if headed else len(rows[0].cells)
    for row in table.above[headed:]:
        if not row.comment and _is_mistyped(row, table, headed, len(rows)):
            _check_row(row, table.chosen, width)
    for row in rows:
        _check_row(row, table.chosen, width)
        if headings.is_summary(row.cells[: min(table.chosen)]):
            raise ModelError(
                f"Line {row.line} sums up the others and is no point. Remove it, or start it with #."
            )
    return rows


def _is_mistyped(row: TextRow, table: TextTable, headed: bool, count: int) -> bool:
    """Whether a row above the first point is a point with a slip in it, and no title or row of units."""
    cells = [row[index] for index in table.chosen]
    if row.cells == [str(count)] and not headed:  # the number of points
        return False
    garbled = [bool(_GARBLED.fullmatch(cell)) for cell in cells]
    heading = next((other.line for other in table.above if other.cells == table.names), None)
    if heading is not None and row.line != heading and any(map(role, table.names)):
        slip = any(garbled) or any(map(is_quantity, row.cells)) or any(map(_MISSING.fullmatch, cells))
        return slip and row.line > heading
    fits = len(row.cells) <= len(table.rows[0].cells)
    some = any(map(is_quantity, cells)) or all(garbled) or all(map(_MISSING.fullmatch, cells))
    if fits and some and not headings.title_words(row.cells):
        return True
    resplit = re.split(r"[,;\t]| (?=[-\d])", ",".join(row.cells))  # by another delimiter
    return all(map(is_quantity, resplit))


def _check_row(row: TextRow, chosen: tuple[int, ...], most: int) -> None:
    for index in (index for index in chosen if not is_number(row[index])):
        raise ModelError(
            f"Line {row.line} has {repr(row[index]) if row[index] else 'nothing'} in column {index + 1}, "
            "where a number is needed. Mend that line, or start it with #."
        )
    if any(map(is_number, row.cells[most:])):
        raise ModelError(
            f"Line {row.line} has {len(row.cells)} cells where {most} are expected. If its commas are "
            "decimal marks, put semicolons between the columns."
        )
