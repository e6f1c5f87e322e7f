"""The keyword lines of an Abaqus input file, spelled out, with their data and the files that they include.

Abaqus ignores letter case and blanks in them, takes any unique start of a keyword or a parameter, and
continues a line that ends with a comma.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from lamodel.errors import ModelError
from lamodel.model.imported import quote_all
from lamodel.readers.text import MOST_BYTES, decode, find_file

MOST_FILES = 100
SHORTEST_KEYWORD = 3
"""Fewer letters than these start several of Abaqus's keywords."""

GENERATORS = ("ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "import", "symmetricmodelgeneration")
_FLAGS = ("generate", "internal", "unsorted")
_PARAMETERS = {  # of the keywords that bear on the mesh
    "node": ("nset", "input", "system"),
    "element": ("type", "elset", "input", "offset", "solidelementnumbering"),
    "nset": ("nset", "elset", "instance", *_FLAGS),
    "elset": ("elset", "instance", *_FLAGS),
    "surface": ("name", "type", "combine", "crop", "internal"),
    "part": ("name",),
    "instance": ("name", "part"),
    "include": ("input", "password"),
    **dict.fromkeys(("assembly", "endpart", "endinstance", "endassembly", "system", *GENERATORS), ()),
}
_STRICT = ("node", "element", "nset", "elset")  # a parameter that is not known could change their data
_KEYWORD = re.compile(r"^[ \t]*\*(.*)\n?", re.M)
_ITEM = re.compile(r'(?:"[^"\n]*"|[^,\n])+')


@dataclass
class Card:
    keyword: str
    options: dict[str, str]
    data: str


def items(text: str) -> list[str]:
    return [item.replace('"', "").strip() for item in _ITEM.findall(text) if item.strip()]


def squeeze(word: str) -> str:
    return "".join(word.split()).lower()


def cards(file: Path, encoding: str | None) -> list[Card]:
    found = [Card("", {}, "")]
    _gather(file, encoding, found, [])
    return found[1:]


def _gather(file: Path, encoding: str | None, found: list[Card], opened: list[int]) -> None:
    """Add the cards of a file. Data at its start go to the card before it."""
    opened.append(file.stat().st_size)
    if len(opened) > MOST_FILES or sum(opened) > MOST_BYTES:
        raise ModelError("It includes itself, or more than the limit on files and their size allows.")
    pieces = _KEYWORD.split(re.sub(r"^[ \t]*\*\*.*\n?", "", decode(file.read_bytes(), encoding), flags=re.M))
    found[-1].data += pieces[0] + "\n"
    for line, data in zip(pieces[1::2], pieces[2::2], strict=True):
        while line.rstrip().endswith(",") and _continues(more := data.lstrip().partition("\n")[0]):
            line, data = line + more, data.lstrip().partition("\n")[2]
        card = _card(line)
        if card.keyword != "include":
            found.append(card)
        elif "input" not in card.options:
            raise ModelError("An *Include names no file. Give it input=.")
        if card.keyword in ("include", "node", "element") and "input" in card.options:
            included = find_file(file.parent / card.options["input"].replace("\\", "/"))
            _gather(included, encoding, found, opened)
        found[-1].data += data + "\n"


def _continues(line: str) -> bool:
    """Whether a line after a comma holds parameters; a data line may hold the names of sets."""
    first = squeeze(line.partition(",")[0])
    return "=" in line or (len(first) >= SHORTEST_KEYWORD and any(f.startswith(first) for f in _FLAGS))


def _card(line: str) -> Card:
    word, _, rest = line.partition(",")
    keywords = _expansions(word, _PARAMETERS)
    if not keywords and "=" in word:
        for meant in (k for k in _PARAMETERS if re.match(rf"\s*{k}[\s;]+\w+\s*=", word, re.I)):
            raise ModelError(f"The line *{line.strip()} needs a comma after *{meant.title()}.")
    if keywords and (len(keywords) > 1 or len(squeeze(word)) < SHORTEST_KEYWORD):
        raise ModelError(f"*{word.strip()} could be more than one keyword. Write it in full.")
    card = Card(keywords[0] if keywords else squeeze(word), {}, "")
    known = _PARAMETERS.get(card.keyword, ())
    for name, _, value in (item.partition("=") for item in items(rest)):
        names = _expansions(name, known)
        if len(names) > 1 or (not names and card.keyword in _STRICT):
            raise ModelError(
                f"In the line *{line.strip()}, {name.strip()!r} is not just one of the parameters that are "
                f"read: {quote_all(known)}. Write it in full, or remove it."
            )
        card.options[names[0] if names else squeeze(name)] = value.strip()
    return card


def _expansions(word: str, known: Collection[str]) -> list[str]:
    """What a word may be short for."""
    word = squeeze(word)
    return [word] if word in known else [name for name in known if word and name.startswith(word)]
