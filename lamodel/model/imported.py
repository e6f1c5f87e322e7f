"""Shapes that are cells of a user's own mesh."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.model.shapes import Bounds, Shape


def fold_name(name: object) -> str:
    """A name without the differences that people do not see: letter case, spacing, how accents are coded."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def look_up(name: object, known: Collection[str], what: str, file: str) -> str:
    """The one of the `known` names of groups or layers that `name` means."""
    found = [str(name)] if str(name) in known else [k for k in known if fold_name(k) == fold_name(name)]
    if len(found) == 1:
        return found[0]
    if found:
        raise ModelError(f"In {file}, {name!r} could be the {what} {quote_all(found)}. Type it exactly.")
    hint = f"Its {what}s are {quote_all(known)}." if known else f"It has no {what}s at all."
    raise ModelError(f"{file} has no {what} named {name!r}. {hint}")


def quote_all(names: Collection[str], most: int = 40) -> str:
    """Names in quotes, for a message."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(repr, list(names)[:most])) + more


@dataclass(frozen=True, eq=False, repr=False)
class MeshFile:
    """The triangles or tetrahedra of a file, as `read_mesh` returns them.

    `file[group]` and `file.all` are shapes. Shapes of one file combine with `-`, `|` and `&`.

    Attributes
    ----------
    name : str
        The name of the file.
    points : ndarray, shape (points, dimension)
        The coordinates, in the file's units.
    cells : ndarray, shape (cells, dimension + 1)
        The vertices of each cell.
    """

    name: str
    points: Array  # (points, dimension)
    cells: Array  # (cells, dimension + 1)
    regions: dict[str, Array]  # a group of cells -> their indices
    faces: dict[str, Array]  # a group of faces or of nodes -> (faces, dimension) vertices
    empty: tuple[str, ...] = ()  # groups that are declared and hold nothing
    unusable: dict[str, str] = field(default_factory=dict)  # groups that cannot serve, and why

    @property
    def groups(self) -> list[str]:
        """The names of the groups that hold something."""
        return list(self.regions | self.faces)

    @property
    def all(self) -> Imported:
        """Every cell, as one shape."""
        return Imported(self, np.arange(len(self.cells)))

    def group(self, name: object) -> str:
        """A group's name as the file spells it.

        :meta private:
        """
        array = str(name).partition("=")[0]
        asked = array if array in self.unusable and name not in self else name
        found = look_up(asked, dict.fromkeys([*self.groups, *self.empty, *self.unusable]), "group", self.name)
        if found in self.unusable:
            raise ModelError(f"The group {found!r} of {self.name} cannot be used: {self.unusable[found]}.")
        if found in self.empty:
            others = f"The groups that hold something are {quote_all(self.groups)}. " if self.groups else ""
            raise ModelError(
                f"The group {found!r} of {self.name} is declared but empty: no element or node is in it. "
                f"{others}`.all` is the whole mesh, and body.at(...) picks a boundary by position."
            )
        return found

    def __getitem__(self, name: str | int) -> Imported:
        found = self.group(name)
        if found not in self.regions:
            others = f"The groups of cells are {quote_all(self.regions)}, and " if self.regions else ""
            raise ModelError(
                f"The group {found!r} of {self.name} holds faces or nodes and no cells, so it is a place: "
                f"use body.named({found!r}). {others}`.all` is the whole mesh."
            )
        return Imported(self, self.regions[found])

    def __contains__(self, name: object) -> bool:
        return fold_name(name) in map(fold_name, self.groups)

    def __iter__(self) -> Iterator[str]:
        return iter(self.groups)

    def __repr__(self) -> str:
        kind = "triangles" if self.points.shape[1] == 2 else "tetrahedra"
        return f"<{self.name}: {len(self.cells):,} {kind}; groups {quote_all(self.groups) or 'none'}>"


_SET_OPERATIONS: dict[str, Callable[..., Array]] = {"-": np.setdiff1d, "|": np.union1d, "&": np.intersect1d}


@dataclass(frozen=True, eq=False, repr=False)
class Imported(Shape):
    """Some cells of a mesh file. Groups of one file combine with `-`, `|` and `&`."""

    file: MeshFile
    chosen: Array

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    @property
    def mesher(self) -> str:
        return "imported"

    @cached_property
    def bounds(self) -> Bounds:
        used = np.zeros(len(self.file.points), bool)
        used[self.file.cells[self.chosen]] = True
        points = self.file.points[used]
        return tuple(points.min(axis=0).tolist()), tuple(points.max(axis=0).tolist())

    def group(self, name: object) -> str:
        return self.file.group(name)

    def _combine(self, operation: str, other: object) -> Shape:
        if not isinstance(other, Imported) or other.file is not self.file:
            raise ModelError(
                f"Cells of {self.file.name} combine only with other groups from the same la.read_mesh call."
            )
        chosen = _SET_OPERATIONS[operation](self.chosen, other.chosen)
        if not len(chosen):
            raise ModelError(f"`{operation}` leaves no cell of these two groups of {self.file.name}.")
        return Imported(self.file, chosen)

    def __repr__(self) -> str:
        return f"<{len(self.chosen):,} cells of {self.file.name}>"
