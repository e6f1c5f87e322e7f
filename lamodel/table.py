"""A table of results: a list of rows that prints, and saves as CSV or JSON."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from lamodel.display import Displayed
from lamodel.errors import check_choice

Record = dict[str, Any]
"""Named figures of mixed types: a row of a table or of a history, or an object of JSON."""


class Row(Record):
    """One row. `row.lower` is `row["lower"]`."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"A row has no {name!r}. It has {', '.join(self)}.") from None


class Table(Displayed):
    """Rows of results, which print as text and save as CSV or JSON.

    `table[i]` is a row, `table[i].lower` a value, and `table["lower"]` a column as a list.

    Parameters
    ----------
    rows : iterable of dict
        The values of each row by column. One that is left out is None.
    kind : str, default "table"
        The study that made the table, which chooses its plot.
    title : str, default ""
        The heading of its plot and its report.

    Attributes
    ----------
    columns : list of str
        The names of the columns, in order.

    Examples
    --------
    >>> table = la.Table([{"phi": 20, "lower": 14.8}, {"phi": 30, "lower": 30.1}])
    >>> table["phi"], table[1].lower
    ([20, 30], 30.1)
    """

    def __init__(self, rows: Iterable[Mapping[str, object]], kind: str = "table", title: str = "") -> None:
        listed = list(rows)
        self.columns = list(dict.fromkeys(name for row in listed for name in row))
        self.rows = [Row({name: row.get(name) for name in self.columns}) for row in listed]
        self.kind, self.title = kind, title

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __getitem__(self, key: int | slice | str) -> Any:
        if isinstance(key, str):
            return [row[check_choice(key, "The column", self.columns)] for row in self.rows]
        return self.rows[key]

    def cells(self) -> list[list[str]]:
        """The rows as they are printed, with the bounds rounded outward.

        Returns
        -------
        list of list of str
            A list for each row.
        """
        return [[format_value(value, name) for name, value in row.items()] for row in self.rows]

    def __repr__(self) -> str:
        lines: Sequence[Sequence[str]] = [self.columns, *self.cells()]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    def to_json(self) -> str:
        """The table as JSON.

        Returns
        -------
        str
            A list with an object for each row. A number that is not finite is null.
        """
        return json.dumps(to_json_types(self.rows), indent=1)

    def to_csv(self) -> str:
        """The table as CSV.

        Returns
        -------
        str
            A header and the rows. Text that a spreadsheet would run as a formula gets an apostrophe.
        """
        text = io.StringIO()
        lines = [map(_escape_formula, line) for line in (self.columns, *(row.values() for row in self.rows))]
        csv.writer(text, lineterminator="\n").writerows(lines)
        return text.getvalue()


def _escape_formula(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value[:1] in tuple("=+-@\t\r") else value


def to_json_types(value: object) -> Any:
    """`value` in the types of strict JSON, where a number that is not finite is null."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {str(name): to_json_types(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json_types(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if isinstance(value, str | int | float | None) else str(value)


def format_value(value: object, column: str = "", digits: int = 6) -> str:
    """A value for the eye. In a column "lower" or "upper" it is rounded outward, so that it stays a bound."""
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if column == "gap" and math.isfinite(value):
        return f"{100 * value:.3g}%"
    if column in ("lower", "upper", "checked_lower") and math.isfinite(value):
        from decimal import ROUND_CEILING, ROUND_FLOOR, Context

        rounding = ROUND_CEILING if column == "upper" else ROUND_FLOOR
        value = float(Context(digits, rounding).create_decimal(repr(float(value))))
    return f"{value:.{3 if column.endswith(('seconds', 'error')) else digits}g}"
