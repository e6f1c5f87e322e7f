"""Loading a DXF file so that a damaged entity spoils its own layer and no other."""

from __future__ import annotations

import logging
import math
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path

from ezdxf.document import Drawing as Document
from ezdxf.entities import DXFGraphic
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.lldxf.types import POINT_CODES, TYPE_TABLE, DXFTag
from ezdxf.tools.codepage import toencoding

from lamodel.errors import ModelError
from lamodel.readers.text import decode

Tag = tuple[int, str | float | bytes]
Tags = list[Tag]  # from one tag of code 0 to the next

_REQUIRED_CODES = {  # the entities that are read, and the codes that each must have
    "LINE": {10, 20, 11, 21},
    "CIRCLE": {10, 20, 40},
    "ARC": {10, 20, 40},
    "ELLIPSE": {10, 20, 11, 21, 40},
    "SPLINE": set(),
    "LWPOLYLINE": set(),
    "POLYLINE": set(),
    "VERTEX": {10, 20},
    "INSERT": {2},
}
_SUBCLASSES = {"LWPOLYLINE": "AcDbPolyline", "SPLINE": "AcDbSpline", "ELLIPSE": "AcDbEllipse"}
_COMMON = {6, 8, 48, 60, 62, 67, 370, 420}  # the codes of the subclass AcDbEntity
_UNREAD = re.compile(r"REGION|3DSOLID|BODY|\w*SURFACE|MESH|3DFACE|MLINE|HELIX|ACAD_PROXY_ENTITY")
_FAULT = "lamodel fault: "
"""A placeholder for an entity carries the reason after this, as its line type."""


def load(file: Path, encoding: str | None) -> Document:
    """The drawing, with a placeholder for each entity that is damaged or is no line, curve or block."""
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    data = file.read_bytes()
    if re.match(rb"AC10\d\d", data):
        raise ModelError("It is a DWG file. Save it from the CAD program as DXF.")
    binary = data.startswith(b"AutoCAD Binary DXF")
    tags = ((tag.code, tag.value) for tag in binary_tags_loader(data)) if binary else _tags(data, encoding)
    return Document.load(DXFTag(*tag) for record in _repair(_records(tags)) for tag in record)


def fault_of(entity: DXFGraphic) -> str | None:
    """Why the entity that this one stands in for cannot be read."""
    linetype = str(entity.dxf.linetype)
    return linetype.removeprefix(_FAULT) if linetype.startswith(_FAULT) else None


def _tags(data: bytes, encoding: str | None) -> Iterator[Tag]:
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", data)
    text = decode(data, encoding or (toencoding(page[1].decode()) if page else None)).rstrip()
    if not re.search(r"^\s*SECTION\s*$", text[:65536], re.M):
        raise ModelError("It is not a DXF drawing: it has no SECTION.")
    if not re.search(r"^[ \t]*0\s*\n\s*EOF\b", text[-4096:], re.M):
        raise ModelError("It is truncated: it does not end with EOF.")
    if not re.search(r"\S[ \t]*\n[ \t]*\S", text.strip()[:4096]):  # every line end is doubled
        text = text.replace("\n\n", "\n")
    lines = enumerate((line[0].strip() for line in re.finditer(r".*\n|.+", text)), 1)
    for number, code in lines:
        if not code:
            continue
        if not code.removeprefix("-").isdecimal():
            raise ModelError(
                f"It is damaged: line {number} has {code[:40]!r} where a group code is needed. A line near "
                "it was lost or added. Save it again from the CAD program."
            )
        value = next(lines, (0, ""))[1]
        yield int(code), value.replace(",", ".") if int(code) in TYPE_TABLE else value
        if (int(code), value) == (0, "EOF"):
            return


def _records(tags: Iterable[Tag]) -> Iterator[list[Tags]]:
    """Each record, with the vertices or attributes that belong to it."""
    group: list[Tags] = []
    for code, value in tags:
        if code == 0 and group and value not in ("VERTEX", "ATTRIB", "SEQEND"):
            yield group
            group = []
        if code == 0:
            group.append([(code, value)])
        elif group and code != 999:
            group[-1].append((code, value))
    yield group


def _repair(groups: Iterable[list[Tags]]) -> Iterator[Tags]:
    """The records as ezdxf can load them. Their version is raised, for R12 would lose the later entities."""
    yield [(0, "SECTION"), (2, "HEADER"), (9, "$ACADVER"), (1, "AC1021"), (9, "$HANDSEED"), (5, "F" * 12)]
    yield [(0, "ENDSEC")]
    section, handles = "", {"0"}
    for group in groups:
        kind = group[0][0][1]
        section = str(dict(group[0]).get(2)) if kind == "SECTION" else section
        if section not in ("TABLES", "BLOCKS", "ENTITIES", "OBJECTS") and kind != "EOF":
            continue
        if section in ("BLOCKS", "ENTITIES") and kind not in ("SECTION", "ENDSEC", "BLOCK", "ENDBLK", "EOF"):
            group = _entity(group)
        elif damage := _damage(group[0]):
            if kind in ("BLOCK", "LAYER", "SPATIAL_FILTER", "DICTIONARY"):
                raise ModelError(f"It is damaged: a {kind!s} {damage}. Save it again from the CAD program.")
            continue
        for record in group:
            handle = next((str(value) for code, value in record if code == 5), "")
            if kind != "DIMSTYLE" and (handle in handles or not re.fullmatch("[0-9A-Fa-f]+", handle)):
                record = [tag for tag in record if tag[0] != 5]
            handles.add(handle)
            yield record


def _entity(group: list[Tags]) -> list[Tags]:
    kind = str(group[0][0][1])
    if kind not in _REQUIRED_CODES or kind == "VERTEX":
        unread = f"it holds a {kind}, which is not read. Explode that into lines, or move it to another layer"
        stray = "it holds a VERTEX of no polyline. Draw that polyline again" if kind == "VERTEX" else None
        return [_placeholder(group[0], unread if _UNREAD.fullmatch(kind) else stray)]
    own = [_reorder(record) for record in group if record[0][1] == kind or record[0][1] == "VERTEX"]
    for damage in filter(None, map(_damage, own)):
        fault = f"it holds a damaged {kind}, which {damage}. Draw that again, or erase it"
        return [_placeholder(own[0], fault)]
    if kind == "POLYLINE":
        return [*own, [(0, "SEQEND")]]
    return [[tag for tag in own[0] if tag[0] != 66]]  # which says that attributes follow


def _reorder(record: Tags) -> Tags:
    """An entity in the order that ezdxf needs, which small programs do not keep to, and without its XDATA."""
    kind, tags = record[0][1], [tag for tag in record[1:] if tag[0] < 1000]
    if kind == "LINE":
        places = sorted((tag for tag in tags if 10 <= tag[0] < 40), key=lambda tag: (tag[0] % 10, tag[0]))
        tags = [tag for tag in tags if not 10 <= tag[0] < 40] + places
    if kind in _SUBCLASSES:
        common = [tag for tag in tags if tag[0] in _COMMON]
        own = [tag for tag in tags if tag[0] not in _COMMON and tag[0] not in (5, 100, 102, 330, 360)]
        owner = [tag for tag in tags if tag[0] == 330][-1:]
        tags = [*owner, (100, "AcDbEntity"), *common, (100, _SUBCLASSES[str(kind)]), *own]
    return [record[0], *tags]


def _damage(record: Tags) -> str | None:
    kind, codes = record[0][1], [code for code, _ in record]
    for code, value in record:
        if code in TYPE_TABLE and not _finite(value):
            return f"has {value!r} where a finite number is needed"
    if _REQUIRED_CODES.get(str(kind), set()) - set(codes) or any(
        code in POINT_CODES and after != code + 10 for code, after in pairwise([*codes, 0])
    ):
        return "lacks a coordinate"
    declared = int(float(dict(record).get(90, 0))) if kind == "LWPOLYLINE" else 0
    if declared > codes.count(10):
        return f"has {codes.count(10)} of its {declared} vertices"
    return None


def _finite(value: str | float | bytes) -> bool:
    try:
        return math.isfinite(float(value))
    except ValueError:
        return False


def _placeholder(record: Tags, fault: str | None) -> Tags:
    """A point, or the same block, on the same layer, in the same space, and as visible."""
    given = dict(record)
    block = record[0][1] == "INSERT" and 2 in given
    kept = [(code, given[code]) for code in (330, 8, *[2] * block) if code in given]
    kept += [(code, given[code]) for code in (60, 67) if _finite(given.get(code, ""))]
    if fault:
        kept.append((6, _FAULT + fault))
    return [(0, "INSERT" if block else "POINT"), *kept]
