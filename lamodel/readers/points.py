"""`read_points`: a surveyed profile or a water line, from a table of text."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from lamodel.errors import ModelError, check_choice, check_integer, check_number
from lamodel.readers.columns import check_order, columns_of
from lamodel.readers.layout import point_rows, split_tables, tables_of
from lamodel.readers.text import FilePath, decode, file_errors, find_file
from lamodel.readers.text_table import TextTable, decimal_mark, likely_mark, parse_column, rows_of

MOST_BYTES = 2**26


def read_points(
    path: FilePath,
    columns: Sequence[str | int] | None = None,
    *,
    table: int | str | None = None,
    datum: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[tuple[float, float]]:
    """Read a surveyed profile or a water line from a table of text, such as a CSV file.

    Each option is needed only where the file leaves it open.

    Parameters
    ----------
    path : str or path-like
        The file. A relative path starts from the working folder, or failing that from the folder of the model
        file.
    columns : pair of str or int, optional
        The headings of x and the height, or their positions from 0.
    table : int or "all", optional
        The position, from 0, of one of several tables, or "all" to join them.
    datum : float, optional
        The level from which the second column is a depth, in the file's units.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The code page, if the text is neither Unicode nor Western European.

    Returns
    -------
    list of (float, float)
        The points (x, height), in the file's order and units.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("ground.csv").write_text("Chainage;Level\\n0;2,5\\n10;2,5\\n18,4;7")
    >>> la.read_points("ground.csv")
    [(0.0, 2.5), (10.0, 2.5), (18.4, 7.0)]
    """
    if columns is not None and np.shape(columns) != (2,):
        raise ModelError(f'`columns` takes two headings or positions, as in ("x", "z"), not {columns!r}.')
    if decimal is not None:
        check_choice(decimal, "The decimal mark", ".,")
    level = None if datum is None else check_number(datum, "The datum")
    index = None if table in (None, "all") else check_integer(table, '`table`, unless it is "all",', least=0)
    file = find_file(path, MOST_BYTES)
    with file_errors(file, "a table of text"):
        text = decode(file.read_bytes(), encoding)
        if "\0" in text:
            raise ModelError("It is not text. From a spreadsheet, save it as CSV.")
        delimiter, rows = rows_of(text)
        tables = tables_of(rows, delimiter, decimal or likely_mark(rows, delimiter))
        points: list[tuple[float, float]] = []
        for part in _select_tables(tables, columns, level, index, table == "all"):
            data = point_rows(part)
            mark = decimal or decimal_mark([row[i] for row in data for i in part.chosen], delimiter)
            x, y = (parse_column(data, column, mark) for column in part.chosen)
            points += zip(x, y if level is None else [level - depth for depth in y], strict=True)
        return points


def _select_tables(
    blocks: list[TextTable],
    columns: Sequence[str | int] | None,
    datum: float | None,
    index: int | None,
    join: bool,
) -> list[TextTable]:
    """The tables to read, with their columns chosen."""
    tables = (replace(block, chosen=columns_of(block, columns, datum is not None)) for block in blocks)
    parts = (part for table in tables for part in split_tables(table))
    if index is not None:
        if len(found := list(islice(parts, index + 1))) <= index:
            raise ModelError(f"It has no table {index}: they count from 0, and it holds {len(found)}.")
    else:
        found = blocks if len(blocks) > 1 and not join else list(parts)
    if len(found) > 1 and index is None and not join:
        lines = ", ".join(str(part.rows[0].line) for part in found[:10])
        raise ModelError(
            f"It holds {'two' if len(found) == 2 else len(found)} tables, which start at lines {lines}. "
            'Pick one with table=0, table=1 and so on; or, if they are one line, join them with table="all".'
        )
    found = found if index is None else found[-1:]
    for part in found if columns is None else ():
        check_order(part)
    return found
