"""Which two columns of a table are x and the height."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from lamodel.errors import ModelError
from lamodel.model.imported import fold_name, quote_all
from lamodel.readers import headings
from lamodel.readers.headings import ALONG, DEPTH, LABEL, STEP, UP, role
from lamodel.readers.text_table import TextTable, is_quantity, lenient_values, monotonic


def columns_of(table: TextTable, wanted: Sequence[str | int] | None, depths: bool) -> tuple[int, ...]:
    names, rows = table.names, [row for row in table.rows if not row.comment]
    width = max(len(row.cells) for row in rows)
    if wanted is not None:
        chosen = tuple(_column(name, names, width) for name in wanted)
        if chosen[0] == chosen[1]:
            raise ModelError(f"`columns` names one column twice: {wanted!r}.")
        return chosen
    filled = [[row[i] for row in rows if is_quantity(row[i])] for i in range(width)]
    usual = sorted(map(len, filled))[-2]
    held = [index for index, cells in enumerate(filled) if 2 * len(cells) >= usual]
    roles = {index: role(names[index]) if index < len(names) else None for index in held}
    free = [index for index in held if roles[index] != LABEL and not (index == 0 and names[:1] == [""])]
    axes = [i for i in free if i < len(names) and headings.words(names[i])[:1] in (["y"], ["z"])]
    if len(free) == 3 and (len(axes) == 2 or not (names or _is_numbering(filled[free[0]]))):
        unused = [i for i in axes or free[2:] if not any(re.search("[1-9]", cell) for cell in filled[i])]
        free = [index for index in free if index not in unused[-1:]]  # x, y and z, of which one is unused
    along, up, down = ([index for index in free if roles[index] == kind] for kind in (ALONG, UP, DEPTH))
    second = down if depths or not up else up
    if len(along) == len(second) == 1:
        chosen = (along[0], second[0])
    elif len(free) == 2 and free == sorted(axes):
        chosen = tuple(sorted(free, key=lambda index: fold_name(names[index])))
    elif len(free) == 2 and len(along) < 2 and len(up + down) < 2:
        if free[0] in up and not role(names[free[0]], weak=False) and roles[free[1]] is None:
            sign = f"Its first heading, {names[free[0]]!r}, could be that of a height"
            raise _order_error(table, free, sign)
        chosen = tuple(free[::-1] if free[0] in up + down or free[1] in along else free)
    else:
        raise _ambiguity_error(table, held, roles)
    _check_meaning(table, chosen, depths)
    return chosen


def _is_numbering(cells: list[str]) -> bool:
    """Whether a column could be the numbers of the points."""
    return all(cell.isdecimal() for cell in cells) and set(np.diff(list(map(int, cells)))) == {1}


def _column(name: str | int, names: list[str], width: int) -> int:
    found = [index for index, own in enumerate(names) if fold_name(own) == fold_name(name)]
    found = found if isinstance(name, str) else [index for index in range(width) if index == name]
    if not found:
        raise ModelError(f"It has no column {name!r}. Its headings are {quote_all(names) or 'missing'}.")
    if len(found) > 1:
        raise ModelError(f"It has {len(found)} columns headed {name!r}. Give one's position: {found}.")
    return found[0]


def _example(table: TextTable, chosen: Sequence[int]) -> str:
    names = table.names
    plain = all(index < len(names) and names[index] and names.count(names[index]) == 1 for index in chosen)
    return f"columns={tuple(names[index] if plain else index for index in chosen)}"


def _ambiguity_error(table: TextTable, held: list[int], roles: dict[int, str | None]) -> ModelError:
    counter = _is_numbering([row[held[0]] for row in table.rows if row.is_data])
    likely = [index for index in held if roles[index] != LABEL] if table.names else held[counter:]
    likely = likely if len(likely) > 1 else held
    x = next((index for index in likely if roles[index] == ALONG), likely[0])
    others = [index for index in likely if index != x]
    y = next((index for index in others if roles[index] in (UP, DEPTH)), others[0])
    commas = " If its commas are decimal marks, put semicolons between the columns." * (len(held) > 2)
    return ModelError(
        f"It has {len(held)} columns of numbers{f' ({quote_all(table.names)})' if table.names else ''}, and "
        f"which are x and the height is open. Say so, as in {_example(table, (x, y))}.{commas}"
    )


def _check_meaning(table: TextTable, chosen: tuple[int, ...], depths: bool) -> None:
    """Refuse columns whose headings say that they are not x and a height in one unit."""
    names = [table.names[index] if index < len(table.names) else "" for index in chosen]
    cure = f"Or take the numbers as they stand with {_example(table, chosen)}."
    if role(names[1]) == DEPTH and not depths:
        raise ModelError(
            f"The column {names[1]!r} is a depth, which is no height. Give the level that it is measured "
            f"down from, as in datum=0. {cure}"
        )
    if role(names[1]) == UP and depths:
        raise ModelError(
            f"The column {names[1]!r} is a height, and `datum` is for depths. Leave `datum` out."
        )
    for name in (name for name in names if role(name) == STEP):
        raise ModelError(f"The column {name!r} holds differences, and no positions. Add them up. {cure}")
    below = [row for row in table.above if row.cells != table.names and not row.comment][-1:]
    units = [
        headings.unit(name) or next((headings.unit(row[index]) for row in below if table.names), None)
        for name, index in zip(names, chosen, strict=True)
    ]
    if None not in units and units[0] != units[1]:
        raise ModelError(f"Its x is in {units[0]} and its height in {units[1]}. Convert one of them. {cure}")


def check_order(table: TextTable) -> None:
    """Refuse columns that no heading explains, if the second runs as a distance would and the first not."""
    if any(role(table.names[index]) for index in table.chosen if index < len(table.names)):
        return
    data = [row for row in table.rows if row.is_data]
    x, y = (lenient_values(data, column, table.mark) for column in table.chosen)
    steady = len(y) > 1 and monotonic(y) and bool(np.diff(y).all())
    if steady and np.ptp(y) > np.ptp(x) and (len(table.names) > 1 or not monotonic(x)):
        sign = "Its second column runs like a distance and its first like a height"
        raise _order_error(table, table.chosen, sign)


def _order_error(table: TextTable, chosen: Sequence[int], sign: str) -> ModelError:
    return ModelError(
        f"{sign}, so the columns may be swapped. Say which is x: {_example(table, chosen[::-1])} or "
        f"{_example(table, chosen)}."
    )
