"""Abaqus input files: nodes, elements, sets and surfaces, flat or in parts and instances."""

from __future__ import annotations

import re
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.model.imported import fold_name, quote_all
from lamodel.readers import raw_mesh as kinds
from lamodel.readers.abaqus_cards import GENERATORS, Card, cards, items, squeeze
from lamodel.readers.raw_mesh import CellType, Labels, RawMesh
from lamodel.readers.text import check_count, parse_numbers

_SOLIDS = {
    kinds.TETRAHEDRON: (4, 10),
    kinds.PYRAMID: (5,),
    kinds.PRISM: (6, 15),
    kinds.HEXAHEDRON: (8, 20, 27),
}
_SURFACES = {kinds.TRIANGLE: (3, 6), kinds.QUAD: (4, 8, 9)}
_NAME_PATTERNS = (  # a pattern whose group is the number of nodes, and the kinds that have so many
    (r"(?:C|DC|AC|F)3D(\d+)", _SOLIDS),
    (r"(?:CPEG?|CPS|CG?AX|DCAX|[AD]C2D|M3D|R3D|SFM3D|STRI|D?S)(\d)", _SURFACES),
    (r"(?:T[23]D|R2D|RB[23]D|RAX|DC1D)(\d)", {kinds.LINE: (2, 3)}),
)
_IGNORED = re.compile(r"MASS|ROTARYI|SPRING|DASHPOT|CONN|DCOUP|GAP|HEATCAP")
_BLOCKS = ("part", "instance", "assembly")

_NODES, _ELEMENTS, _NODES_OF_ELEMENTS = -3, -2, -1  # what labels stand for, if not for faces of elements

SetEntries = list[tuple[str, Array, int]]  # an instance, labels in it, and one of those or a face's number


@dataclass
class _Scope:
    """A part, an instance of one, or the top level."""

    part: str = ""
    nodes: list[Array] = field(default_factory=list)  # rows of label, x, y, z
    elements: list[tuple[CellType, Array]] = field(default_factory=list)  # rows of label and corners
    sets: dict[tuple[str, str], SetEntries] = field(default_factory=dict)  # by "nset", "elset" or "surface"
    unusable: dict[str, str] = field(default_factory=dict)  # surfaces that are not read, and why


def _numbers(data: str, what: str, dtype: type = float) -> Array:
    return parse_numbers(data.replace(",", " "), what, dtype)


def _kind(name: str) -> tuple[CellType, int]:
    if line := re.match(r"(?:B[23]|PIPE[23]|SAX|MAX)(\d)", name):
        return kinds.LINE, 3 if line[1] == "2" else 2
    for pattern, family in _NAME_PATTERNS:
        for kind, counts in family.items():
            if (found := re.match(pattern, name)) and int(found[1]) in counts:
                return kind, int(found[1])
    raise ModelError(f"It has elements of the type {name!r}, which is no ordinary plane or solid element.")


def _node_table(data: str) -> Array:
    lines = [line for line in data.split("\n") if line.strip()]
    values = _numbers(data, "*Node")
    commas = {line.count(",") for line in lines}
    table = np.zeros((check_count(len(lines), "nodes"), 4))
    if len(commas) == 1 and len(values) == len(lines) * (1 + max(commas)):
        rows = values.reshape(len(lines), -1)[:, :4]
        table[:, : rows.shape[1]] = rows
        return table
    for row, line in zip(table, lines, strict=True):  # a coordinate that is left out is zero
        given = parse_numbers(" ".join(item.strip() or "0" for item in line.split(",")), "*Node")[:4]
        row[: len(given)] = given
    return table


def _element_table(data: str, name: str, kind: CellType, count: int) -> Array:
    """Rows of a label and its nodes. An element may take several lines, and each starts a line of its own."""
    lines = data.replace(",", " ").split("\n")
    if kind is kinds.LINE:  # a beam may have one more node, which turns its section
        lines = [" ".join(line.split()[: 1 + count]) for line in lines]
    values = parse_numbers(" ".join(lines), "*Element", int)
    starts = np.cumsum([0, *(len(line.split()) for line in lines)])
    stops = np.arange(0, len(values) + count + 1, 1 + count)
    for stop in stops[~np.isin(stops, starts)]:
        raise ModelError(
            f"It is truncated or damaged: the {name} element {values[stop - 1 - count]} does not have "
            f"{count} nodes."
        )
    return values.reshape(-1, 1 + count)


def _spans(data: str) -> list[Array]:
    """The labels that the lines of a set with `generate` stand for."""
    spans = []
    for line in filter(items, data.split("\n")):
        given = _numbers(line, "a set with `generate`", int).tolist()
        first, last, step = [*given, 1, 1][:3]
        if len(given) not in (2, 3) or last < first or step < 1:
            raise ModelError(f"The line {line.strip()!r} of a set with `generate` is not: first, last, step.")
        spans.append(range(first, last + 1, step))
    check_count(sum(map(len, spans)), "members of a set")
    return [np.arange(span.start, span.stop, span.step) for span in spans]


class _Deck:
    """The cards of a file, sorted into scopes."""

    def __init__(self) -> None:
        self.top = self.scope = _Scope()
        self.parts: dict[str, _Scope] = {}
        self.instances = {"": self.top}
        self.spelling: dict[str, str] = {}
        self.open: list[str] = []
        self.moves: dict[str, str] = {}  # the data lines that place each instance

    def name(self, typed: str) -> str:
        """A name as it was first typed: Abaqus ignores letter case."""
        return self.spelling.setdefault(fold_name(typed), typed.strip())

    def take(self, card: Card) -> None:
        if card.keyword in GENERATORS or (card.keyword == "system" and card.data.strip()):
            raise ModelError(f"It uses *{card.keyword.title()}. Write it again with every node and element.")
        if card.keyword in _BLOCKS:
            self.open.append(card.keyword)
        elif card.keyword.removeprefix("end") in _BLOCKS:
            self.scope, self.open = self.top, self.open[:-1]
        readers = {"node": self.node, "element": self.element, "nset": self.set, "elset": self.set}
        readers |= {"part": self.part, "instance": self.instance, "surface": self.surface}
        if card.keyword in readers:
            try:
                readers[card.keyword](card)
            except KeyError as missing:
                raise ModelError(f"A *{card.keyword.title()} lacks, or names no known, {missing}.") from None

    def part(self, card: Card) -> None:
        name = self.name(card.options["name"])
        if name in self.parts:
            raise ModelError(f"It has two parts named {name!r}. Rename one.")
        self.scope = self.parts[name] = _Scope(name)

    def instance(self, card: Card) -> None:
        name = self.name(card.options["name"])
        if name in self.instances:
            raise ModelError(f"It has two instances named {name!r}. Rename one.")
        self.scope = self.instances[name] = deepcopy(self.parts[self.name(card.options["part"])])
        check_count(sum(len(rows) for scope in self.instances.values() for rows in scope.nodes), "nodes")
        self.moves[name] = card.data

    def node(self, card: Card) -> None:
        if not "rectangular".startswith(squeeze(card.options.get("system", "R"))):
            raise ModelError("Its nodes are in polar coordinates. Write them in x, y and z.")
        self.scope.nodes.append(_node_table(card.data))
        if "nset" in card.options:
            self._extend("nset", card.options["nset"], [("", self.scope.nodes[-1][:, 0], _NODES)])

    def element(self, card: Card) -> None:
        name, labels = squeeze(card.options["type"]).upper(), np.empty(0, int)
        if not _IGNORED.match(name):
            kind, count = _kind(name)
            table = _element_table(card.data, name, kind, count)
            columns = [0, 1, count] if kind is kinds.LINE else list(range(1 + kind.corners))
            self.scope.elements.append((kind, table[:, columns]))
            labels = table[:, 0]
        if "elset" in card.options:
            self._extend("elset", card.options["elset"], [("", labels, _ELEMENTS)])

    def set(self, card: Card) -> None:
        what, within = card.keyword, self.name(card.options.get("instance", ""))
        level, members = _NODES if what == "nset" else _ELEMENTS, []
        if within not in self.instances:
            raise ModelError(
                f"The set {card.options[what]!r} is on {within!r}, which is no instance before it."
            )
        if what == "nset" and "elset" in card.options:
            elements = self._members("elset", card.options["elset"], within)
            members += [(own, labels, _NODES_OF_ELEMENTS) for own, labels, _ in elements]
        if "generate" in card.options:
            members += [(within, labels, level) for labels in _spans(card.data)]
        elif re.search(r"[^\d\s,]", card.data):
            members += [part for item in items(card.data) for part in self._members(what, item, within)]
        else:
            members.append((within, _numbers(card.data, f"*{what.title()}", int), level))
        self._extend(what, card.options[what], members)

    def surface(self, card: Card) -> None:
        name, kind = self.name(card.options["name"]), squeeze(card.options.get("type", "element"))
        combine = squeeze(card.options.get("combine", ""))
        if "crop" in card.options or not "union".startswith(combine):
            self.scope.unusable[name] = "it is cropped or cut from other surfaces. List its faces instead"
        elif "combine" in card.options:
            for item in items(card.data):
                self._extend("surface", name, self._members("surface", item, ""))
        elif "node".startswith(kind) or "element".startswith(kind):
            for target, *rest in filter(None, map(items, card.data.split("\n"))):
                members = self._members("nset" if kind.startswith("n") else "elset", target, "")
                side = "" if kind.startswith("n") or not rest else squeeze(rest[0])
                if re.fullmatch(r"[se][1-6]", side):
                    members = [(own, labels, int(side[1]) - 1) for own, labels, _ in members]
                elif side not in ("", "spos", "sneg"):  # which take free faces, or the elements of a skin
                    self.scope.unusable[name] = f"its face {rest[0]!r} is not read. Name faces as S1 to S6"
                self._extend("surface", name, members)
        else:
            self.scope.unusable[name] = f"it is a surface of the type {kind}, and not of elements or nodes"

    def _members(self, what: str, item: str, within: str) -> SetEntries:
        """What a label or the name of a set stands for, with or without "instance." before it."""
        prefix, _, rest = item.partition(".")
        if rest and self.spelling.get(fold_name(prefix)) in self.instances:
            within, item = self.name(prefix), rest
        scope = self.instances[within] if within else self.scope
        if item.isdigit() and what != "surface":
            return [(within, np.array([int(item)]), _NODES if what == "nset" else _ELEMENTS)]
        if what == "surface" and self.name(item) in scope.unusable:
            raise ModelError(f"It combines the surface {item!r}, but {scope.unusable[self.name(item)]}.")
        if (what, self.name(item)) not in scope.sets:
            raise ModelError(f"It uses {item!r}, which no *{what.title()} before that place defines.")
        return [(own or within, labels, level) for own, labels, level in scope.sets[what, self.name(item)]]

    def _extend(self, what: str, name: str, members: SetEntries) -> None:
        own = self.scope.sets.setdefault((what, self.name(name)), [])
        own.extend(members)
        check_count(sum(len(labels) for _, labels, _ in own), "members of a set")


def _place_instance(points: Array, data: str) -> Array:
    """The points of an instance, shifted and then turned about an axis as its data lines say."""
    from scipy.spatial.transform import Rotation

    for line in filter(str.strip, data.split("\n")):
        values = _numbers(line, "*Instance")
        if len(values) == 7:
            axis = (values[3:6] - values[:3]) / np.linalg.norm(values[3:6] - values[:3])
            rotation = Rotation.from_rotvec(axis * values[6], degrees=True)
            points = values[:3] + rotation.apply(points - values[:3])
        else:
            points = points + np.pad(values, (0, 3 - len(values)))
    return points


class _Instance:
    """A scope's nodes and elements, once they are in the raw mesh."""

    def __init__(self, scope: _Scope, moves: str, mesh: RawMesh) -> None:
        table, self.first = np.vstack([np.empty((0, 4)), *scope.nodes]), len(mesh.points)
        self.nodes = Labels(table[:, 0], "node")
        mesh.points = np.vstack([mesh.points, _place_instance(table[:, 1:], moves)])
        self.blocks = [(k, rows[:, 0], self.first + self.nodes(rows[:, 1:])) for k, rows in scope.elements]
        self.added = np.hstack([np.empty(0, int), *(mesh.add(kind, rows) for kind, _, rows in self.blocks)])
        self.elements = Labels(np.hstack([np.empty(0), *(labels for _, labels, _ in self.blocks)]), "element")

    def members(self, labels: Array, level: int, mesh: RawMesh) -> Iterator[Array]:
        """The nodes or elements that labels stand for; faces are added to the raw mesh as elements.

        As in Abaqus, a set may list labels that nothing has.
        """
        if level == _NODES:
            yield self.first + self.nodes.known(labels)
        elif level == _ELEMENTS:
            yield self.added[self.elements.known(labels)]
        for kind, own, rows in self.blocks if level >= _NODES_OF_ELEMENTS else ():
            chosen = rows[np.isin(own, labels)]
            if level == _NODES_OF_ELEMENTS:
                yield chosen.ravel()
            elif level < len(kind.faces):
                shape = {2: kinds.LINE, 3: kinds.TRIANGLE, 4: kinds.QUAD}[len(kind.faces[level])]
                yield mesh.add(shape, chosen[:, kind.faces[level]])
            elif len(chosen) and kind.faces:
                raise ModelError(f"A *Surface takes face {level + 1} of an element with {len(kind.faces)}.")


def _titles(scopes: dict[str, _Scope], mesh: RawMesh) -> dict[tuple[str, str], list[str]]:
    """The names that each set of each scope goes by. A bare one is the assembly's if it has such a set."""
    owners: dict[str, list[str]] = {}
    for owner, scope in scopes.items():
        for name in dict.fromkeys([*(name for _, name in scope.sets), *scope.unusable]):
            owners.setdefault(name, []).append(owner)
    titles = {}
    for name, own in owners.items():
        for owner in own:
            full = [f"{owner}.{name}"] if owner and (len(scopes) > 2 or len(own) > 1) else []
            titles[owner, name] = full if owner and "" in own else [name, *full]
        if "" not in own and len({scopes[owner].part for owner in own}) > 1:
            full = [f"{owner}.{name}" for owner in own]
            mesh.unusable[name] = f"different parts have a set of that name. Use {quote_all(full)}"
    return titles


def read(file: Path, encoding: str | None) -> RawMesh:
    deck, mesh = _Deck(), RawMesh()
    for card in cards(file, encoding):
        deck.take(card)
    if deck.open:
        raise ModelError(f"It is truncated: *{deck.open[-1].title()} has no *End {deck.open[-1].title()}.")
    scopes = deck.instances if len(deck.instances) > 1 else deck.instances | deck.parts
    placed = {name: _Instance(scope, deck.moves.get(name, ""), mesh) for name, scope in scopes.items()}
    titles = _titles(scopes, mesh)
    for owner, scope in scopes.items():
        if owner and not any(owner in names for names in titles.values()):
            mesh.name(owner, placed[owner].added)
        for name, reason in scope.unusable.items():
            mesh.unusable |= dict.fromkeys(titles[owner, name], reason)
        for (what, name), members in scope.sets.items():
            for title in titles[owner, name]:
                mesh.element_sets.setdefault(title, [])
            levels = {level for _, _, level in members if what == "surface" and level < 0}
            rivals = [scope.sets.get(("elset" if k == _ELEMENTS else "nset", name), members) for k in levels]
            if any(rival is not members and _labels(rival) != _labels(members) for rival in rivals):
                reason = "a surface and a different set have that name. Rename one"
                mesh.unusable |= dict.fromkeys(titles[owner, name], reason)
            for within, labels, level in members:
                found = list(placed[within or owner].members(labels, level, mesh))
                sets = mesh.node_sets if level in (_NODES, _NODES_OF_ELEMENTS) else mesh.element_sets
                for title in titles[owner, name]:
                    sets.setdefault(title, []).extend(found)
    return mesh


def _labels(members: SetEntries) -> set[tuple[str, int, int]]:
    return {(within, label, level) for within, labels, level in members for label in labels.tolist()}
