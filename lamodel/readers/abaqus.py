"""Abaqus input files: nodes, elements, sets and surfaces, flat or in parts and instances."""

from __future__ import annotations

import re
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from lamodel.cones import Array
from lamodel.errors import ModelError
from lamodel.model.imported import folded
from lamodel.readers import listing as kinds
from lamodel.readers.listing import Kind, Labels, Listing
from lamodel.readers.text import MOST_BYTES, check_count, decode, existing, numbers

MOST_FILES = 100

_SOLIDS = {
    kinds.TETRAHEDRON: (4, 10),
    kinds.PYRAMID: (5,),
    kinds.PRISM: (6, 15),
    kinds.HEXAHEDRON: (8, 20, 27),
}
_SURFACES = {kinds.TRIANGLE: (3, 6), kinds.QUAD: (4, 8, 9)}
_FAMILIES = (  # a pattern whose group is the number of nodes, and the kinds that have so many
    (r"(?:C|DC|AC|F)3D(\d+)", _SOLIDS),
    (r"(?:CPEG?|CPS|CG?AX|DCAX|[AD]C2D|M3D|R3D|SFM3D|STRI|D?S)(\d)", _SURFACES),
    (r"(?:T[23]D|R2D|RB[23]D|RAX|DC1D)(\d)", {kinds.LINE: (2, 3)}),
)
_PASSED_OVER = re.compile(r"MASS|ROTARYI|SPRING|DASHPOT|CONN|DCOUP|GAP|HEATCAP")
_GENERATORS = ("ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy")
_KEYWORD = re.compile(r"^[ \t]*\*(.*(?:,[ \t]*\n[ \t]*[A-Za-z][\w ]*=.*)*)\n?", re.M)
_ITEM = re.compile(r'(?:"[^"]*"|[^,\n])+')


@dataclass
class _Card:
    keyword: str
    options: dict[str, str]
    data: str


@dataclass
class _Scope:
    """A part, an instance of one, or the top level. Sets hold labels, with the instance of each."""

    nodes: list[Array] = field(default_factory=list)  # rows of label, x, y, z
    elements: list[tuple[Kind, Array]] = field(default_factory=list)  # rows of label and corners
    sets: dict[tuple[str, str], list[tuple[str, Array]]] = field(default_factory=dict)  # by "nset" or "elset"
    surfaces: dict[str, list[tuple[str, Array, int]]] = field(default_factory=dict)  # and the face's number


def _items(text: str) -> list[str]:
    return [item.strip().strip('"').strip() for item in _ITEM.findall(text) if item.strip()]


def _flattened(file: Path, encoding: str | None, opened: list[int]) -> str:
    """The text without its comments, and with the files that it includes in their places."""
    opened.append(file.stat().st_size)
    if len(opened) > MOST_FILES or sum(opened) > MOST_BYTES:
        raise ModelError("It includes itself, or more than the limit on files and their size allows.")

    def included(line: re.Match[str]) -> str:
        other = existing(file.parent / line[2].strip().strip('"').replace("\\", "/"))
        kept = "" if folded(line[1]) == "include" else f"*{line[1]}{line[3]}\n"
        return kept + _flattened(other, encoding, opened)

    text = re.sub(r"^[ \t]*\*\*.*\n?", "", decode(file.read_bytes(), encoding), flags=re.M)
    pattern = r"^[ \t]*\*((?:include|node|element)[ \t]*(?:,.*)?),[ \t]*input[ \t]*=([^,\n]*)(.*)"
    return re.sub(pattern, included, text, flags=re.M | re.I)


def _cards(text: str) -> Iterator[_Card]:
    pieces = _KEYWORD.split(text)
    for line, data in zip(pieces[1::2], pieces[2::2], strict=True):
        keyword, *options = [item.partition("=") for item in _ITEM.findall(line)] or [("", "", "")]
        yield _Card(folded(keyword[0]), {folded(k): v.strip().strip('"') for k, _, v in options}, data)


def _kind(name: str) -> tuple[Kind, int]:
    if line := re.match(r"(?:B[23]|PIPE[23]|SAX|MAX)(\d)", name):
        return kinds.LINE, 3 if line[1] == "2" else 2
    for pattern, family in _FAMILIES:
        for kind, counts in family.items():
            if (found := re.match(pattern, name)) and int(found[1]) in counts:
                return kind, int(found[1])
    raise ModelError(f"It has elements of the type {name!r}, which is no ordinary plane or solid element.")


def _node_table(data: str) -> Array:
    lines = [line for line in data.split("\n") if line.strip()]
    values = numbers(data.replace(",", " "), "*Node")
    commas = {line.count(",") for line in lines}
    table = np.zeros((check_count(len(lines), "nodes"), 4))
    if len(commas) == 1 and len(values) == len(lines) * (1 + max(commas)):
        rows = values.reshape(len(lines), -1)[:, :4]
        table[:, : rows.shape[1]] = rows
        return table
    for row, line in zip(table, lines, strict=True):  # a coordinate that is left out is zero
        given = numbers(" ".join(item.strip() or "0" for item in line.split(",")), "*Node")[:4]
        row[: len(given)] = given
    return table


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
        return self.spelling.setdefault(folded(typed), typed.strip())

    def take(self, card: _Card) -> None:
        if card.keyword in _GENERATORS or (card.keyword == "system" and card.data.strip()):
            raise ModelError(f"It uses *{card.keyword.title()}. Write it again with every node and element.")
        if card.keyword in ("part", "instance", "assembly"):
            self.open.append(card.keyword)
        elif card.keyword in ("end part", "end instance", "end assembly"):
            self.scope, self.open = self.top, self.open[:-1]
        readers = {"node": self.node, "element": self.element, "nset": self.set, "elset": self.set}
        readers |= {"part": self.part, "instance": self.instance, "surface": self.surface}
        if card.keyword in readers:
            try:
                readers[card.keyword](card)
            except KeyError as missing:
                raise ModelError(f"A *{card.keyword.title()} lacks, or names no known, {missing}.") from None

    def part(self, card: _Card) -> None:
        self.scope = self.parts[self.name(card.options["name"])] = _Scope()

    def instance(self, card: _Card) -> None:
        self.scope = deepcopy(self.parts[self.name(card.options["part"])])
        self.instances[self.name(card.options["name"])] = self.scope
        check_count(sum(len(rows) for scope in self.instances.values() for rows in scope.nodes), "nodes")
        self.moves[self.name(card.options["name"])] = card.data

    def node(self, card: _Card) -> None:
        if card.options.get("system", "R").upper() != "R":
            raise ModelError("Its nodes are in polar coordinates. Write them in x, y and z.")
        self.scope.nodes.append(_node_table(card.data))
        if "nset" in card.options:
            self._extend("nset", card.options["nset"], [("", self.scope.nodes[-1][:, 0])])

    def element(self, card: _Card) -> None:
        name = card.options["type"].upper()
        if _PASSED_OVER.match(name):
            return
        kind, count = _kind(name)
        values = numbers(card.data.replace(",", " "), "*Element", int)
        if len(values) % (1 + count):
            raise ModelError(f"It is truncated or damaged: a {name} element lacks some of its {count} nodes.")
        columns = [0, 1, count] if kind is kinds.LINE else list(range(1 + kind.corners))
        self.scope.elements.append((kind, values.reshape(-1, 1 + count)[:, columns]))
        if "elset" in card.options:
            self._extend("elset", card.options["elset"], [("", values[:: 1 + count])])

    def set(self, card: _Card) -> None:
        what, within = card.keyword, self.name(card.options.get("instance", ""))
        if what == "nset" and "elset" in card.options:
            raise ModelError("It makes a node set from an element set. List the nodes of that set instead.")
        if "generate" in card.options:
            spans = [[*map(int, _items(line)), 1][:3] for line in card.data.split("\n") if line.strip()]
            check_count(sum(len(range(a, b + 1, step)) for a, b, step in spans), "members of a set")
            members = [(within, np.arange(a, b + 1, step)) for a, b, step in spans]
        elif re.search(r"[^\d\s,]", card.data):
            members = [part for item in _items(card.data) for part in self._members(what, item, within)]
        else:
            members = [(within, numbers(card.data.replace(",", " "), f"*{what.title()}", int))]
        self._extend(what, card.options[what], members)

    def surface(self, card: _Card) -> None:
        name, kind = self.name(card.options["name"]), card.options.get("type", "element").lower()
        for target, *side in filter(None, map(_items, card.data.split("\n"))):
            if kind == "node":
                self._extend("nset", name, self._members("nset", target, ""))
            elif kind == "element" and side and re.fullmatch(r"[SE][1-6]", side[0], re.I):
                faces = [(*part, int(side[0][1]) - 1) for part in self._members("elset", target, "")]
                self.scope.surfaces.setdefault(name, []).extend(faces)
            elif kind == "element":  # the free faces of solids, or the elements of a skin
                self._extend("elset", name, self._members("elset", target, ""))

    def _members(self, what: str, item: str, within: str) -> list[tuple[str, Array]]:
        """What a label or the name of a set stands for, with or without "instance." before it."""
        prefix, _, rest = item.partition(".")
        if rest and self.name(prefix) in self.instances:
            within, item = self.name(prefix), rest
        if item.isdigit():
            return [(within, np.array([int(item)]))]
        scope = self.instances[within] if within else self.scope
        return [(own or within, labels) for own, labels in scope.sets[what, self.name(item)]]

    def _extend(self, what: str, name: str, members: list[tuple[str, Array]]) -> None:
        self.scope.sets.setdefault((what, self.name(name)), []).extend(members)
        check_count(sum(len(part) for _, part in self.scope.sets[what, self.name(name)]), "members of a set")


def _placed(points: Array, data: str) -> Array:
    """The points of an instance, shifted and then turned about an axis as its data lines say."""
    from scipy.spatial.transform import Rotation

    for line in filter(str.strip, data.split("\n")):
        values = numbers(line.replace(",", " "), "*Instance")
        if len(values) == 7:
            axis = (values[3:6] - values[:3]) / np.linalg.norm(values[3:6] - values[:3])
            points = values[:3] + Rotation.from_rotvec(axis * values[6], degrees=True).apply(
                points - values[:3]
            )
        else:
            points = points + np.pad(values, (0, 3 - len(values)))
    return points


class _Instance:
    """A scope's nodes and elements, once they are in the listing."""

    def __init__(self, scope: _Scope, moves: str, listing: Listing) -> None:
        table, self.first = np.vstack([np.empty((0, 4)), *scope.nodes]), len(listing.points)
        self.nodes = Labels(table[:, 0], "node")
        listing.points = np.vstack([listing.points, _placed(table[:, 1:], moves)])
        self.blocks = [
            (kind, rows[:, 0], self.first + self.nodes(rows[:, 1:])) for kind, rows in scope.elements
        ]
        self.added = np.hstack(
            [np.empty(0, int), *(listing.add(kind, rows) for kind, _, rows in self.blocks)]
        )
        self.elements = Labels(np.hstack([np.empty(0), *(labels for _, labels, _ in self.blocks)]), "element")

    def members(self, what: str, labels: Array) -> Array:
        """As in Abaqus, a set may list labels that nothing has."""
        return (
            self.first + self.nodes.known(labels)
            if what == "nset"
            else self.added[self.elements.known(labels)]
        )

    def faces(self, labels: Array, side: int, listing: Listing) -> Iterator[Array]:
        """Add that face of each of these elements to the listing, and yield their numbers."""
        for kind, own, rows in self.blocks:
            if side < len(kind.faces):
                shape = {2: kinds.LINE, 3: kinds.TRIANGLE, 4: kinds.QUAD}[len(kind.faces[side])]
                yield listing.add(shape, rows[np.isin(own, labels)][:, kind.faces[side]])


def read(file: Path, encoding: str | None) -> Listing:
    deck, listing = _Deck(), Listing()
    for card in _cards(_flattened(file, encoding, [])):
        deck.take(card)
    if deck.open:
        raise ModelError(f"It is truncated: *{deck.open[-1].title()} has no *End {deck.open[-1].title()}.")
    scopes = deck.instances if len(deck.instances) > 1 else deck.instances | deck.parts
    placed = {name: _Instance(scope, deck.moves.get(name, ""), listing) for name, scope in scopes.items()}
    for owner, scope in scopes.items():
        prefixes = ["", f"{owner}."] if owner and len(scopes) > 2 else [""]
        if owner:
            listing.name(owner, placed[owner].added)
        for (what, name), members in scope.sets.items():
            found = [placed[within or owner].members(what, labels) for within, labels in members]
            sets = listing.node_sets if what == "nset" else listing.element_sets
            for prefix in prefixes:
                sets.setdefault(prefix + name, []).extend(found)
        for name, sides in scope.surfaces.items():
            found = [n for within, rows, k in sides for n in placed[within or owner].faces(rows, k, listing)]
            for prefix in prefixes:
                listing.element_sets.setdefault(prefix + name, []).extend(found)
    return listing
