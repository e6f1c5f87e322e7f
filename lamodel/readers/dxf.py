"""`read_dxf`: the lines and curves of a CAD drawing, layer by layer."""

from __future__ import annotations

import io
import logging
import math
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from lamodel.errors import ModelError, number
from lamodel.model.imported import folded
from lamodel.readers.drawing import Drawing
from lamodel.readers.healing import Strokes
from lamodel.readers.text import FilePath, decode, existing, reading

MOST_BYTES = 2**28
MOST_ENTITIES = 1_000_000
DEEPEST_BLOCK = 32

GAP = 2e-4
"""Gaps up to this share of a layer's diagonal are closed."""
SAG = 2e-4
"""A spline or an ellipse becomes chords that stray from it by at most this share of its own size."""

Stroke = tuple[float, ...]  # x and y of both ends, and the bulge


def read_dxf(path: FilePath, gap: float | None = None, *, encoding: str | None = None) -> Drawing:
    """Read a drawing. Index it by a layer for a shape, or take `.line(layer)` for the points of an open line.

    `gap` is the widest gap to close, in the drawing's units; by default 0.02% of each layer's size.
    """
    widest = None if gap is None else number(gap, "The gap to close", above=0)
    file = existing(path, MOST_BYTES)
    with reading(file, "a DXF drawing"):
        document = _document(file, encoding)
        spelling = {folded(_name(layer.dxf.name)): _name(layer.dxf.name) for layer in document.layers}
        found: dict[str, list[Stroke]] = {
            name: [] for name in spelling.values() if name not in ("0", "Defpoints")
        }
        for count, (layer, entity) in enumerate(_flattened(document.modelspace(), "0", 0)):
            if count > MOST_ENTITIES:
                raise ModelError(f"It has more than the limit of {MOST_ENTITIES:,} entities.")
            found.setdefault(spelling.setdefault(folded(layer), layer), []).extend(_strokes(entity))
        layers = {name: _layer(name, strokes, widest) for name, strokes in found.items() if strokes}
        layers = {name: strokes for name, strokes in layers.items() if len(strokes)}
        if not layers:
            raise ModelError("Its model space holds no line, arc or polyline.")
        return Drawing(file.name, layers, tuple(name for name in found if name not in layers))


def _document(file: Path, encoding: str | None) -> Any:
    import ezdxf
    from ezdxf.tools.codepage import toencoding

    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    data = file.read_bytes()
    if data.startswith(b"AutoCAD Binary DXF"):
        return ezdxf.readfile(file)
    if data.startswith(b"AC10"):
        raise ModelError("It is a DWG file. Save it from the CAD program as DXF.")
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", data)
    text = decode(data, encoding or (toencoding(page[1].decode()) if page else None)).strip()
    if not re.search(r"^\s*SECTION\s*$", text[:65536], re.M):
        raise ModelError("It is not a DXF drawing: it has no SECTION.")
    end = re.search(r"^ *0\s*\n\s*EOF\b", text[-4096:], re.M)
    if not end:
        raise ModelError("It is truncated: it does not end with EOF.")
    text = re.sub(r"^( *-?\d+),(\d+(?:[eE][-+]?\d+)?)$", r"\1.\2", text, flags=re.M)
    return ezdxf.read(io.StringIO(re.sub(r"[ \t]+$", "", text, flags=re.M) + "\n"))


def _name(layer: str) -> str:
    from ezdxf.lldxf.encoding import decode_dxf_unicode

    return str(decode_dxf_unicode(layer)).strip()


def _flattened(entities: Iterable[Any], inherited: str, depth: int) -> Iterator[tuple[str, Any]]:
    """Each entity and its layer, with blocks opened. What a block has on layer 0 takes the block's layer."""
    if depth > DEEPEST_BLOCK:
        raise ModelError("A block in it contains itself.")
    for entity in entities:
        layer = _name(entity.dxf.layer) if entity.dxf.is_supported("layer") else "0"
        layer = inherited if layer == "0" else layer
        yield layer, entity
        if entity.dxftype() == "INSERT" and entity.mcount > 1:
            yield from _flattened(entity.multi_insert(), layer, depth + 1)
        elif entity.dxftype() == "INSERT" and entity.block() is not None:
            yield from _flattened(entity.virtual_entities(), layer, depth + 1)


def _strokes(entity: Any) -> Iterator[Stroke]:
    """An entity as seen from above, whichever way its own plane faces."""
    kind = entity.dxftype()
    if kind == "LINE":
        yield (*entity.dxf.start.vec2, *entity.dxf.end.vec2, 0.0)
    elif kind == "LWPOLYLINE" or (kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline)):
        yield from _of_polyline(entity)
    elif kind in ("ARC", "CIRCLE") and abs(entity.dxf.extrusion.normalize().z) > 1 - 1e-9:
        first, last = (entity.dxf.start_angle, entity.dxf.end_angle) if kind == "ARC" else (0, 360)
        turn = (last - first) % 360 or (360 if last != first else 0)
        count = max(1, math.ceil(turn / 90 - 1e-9))
        bulge = math.tan(math.radians(turn / count) / 4) * math.copysign(1, entity.dxf.extrusion.z)
        for a, b in pairwise(entity.vertices(np.linspace(first, first + turn, count + 1))):
            yield (*a.vec2, *b.vec2, bulge)
    elif kind in ("ARC", "CIRCLE", "ELLIPSE", "SPLINE"):
        from ezdxf.path import make_path

        corners = np.array([point.vec2 for point in make_path(entity).control_vertices()]).reshape(-1, 2)
        if len(corners) and (size := np.ptp(corners, axis=0).max()):
            yield from ((*a.vec2, *b.vec2, 0.0) for a, b in pairwise(entity.flattening(SAG * size)))


def _of_polyline(entity: Any) -> Iterator[Stroke]:
    from ezdxf.math import Vec3

    if entity.dxftype() == "LWPOLYLINE":
        stops = [(Vec3(x, y, entity.dxf.elevation), bulge) for x, y, bulge in entity.get_points("xyb")]
    else:  # a fitted polyline keeps its control points too, under flag 16
        stops = [(v.dxf.location, v.dxf.bulge) for v in entity.vertices if not v.dxf.flags & 16]
    if entity.dxftype() == "LWPOLYLINE" or entity.is_2d_polyline:
        plane = entity.ocs()
        stops = [(plane.to_wcs(point), bulge * round(plane.uz.z)) for point, bulge in stops]
    for (a, bulge), (b, _) in pairwise(stops + stops[: entity.is_closed]):
        yield from _bulged(complex(a.x, a.y), complex(b.x, b.y), bulge if abs(bulge) > 1e-6 else 0.0)


def _bulged(a: complex, b: complex, bulge: float) -> Iterator[Stroke]:
    """An arc in parts of at most a quarter turn."""
    if not math.tan(math.pi / 8) + 1e-9 < abs(bulge) < math.inf:
        yield (a.real, a.imag, b.real, b.imag, bulge)
        return
    middle, half = (a + b) / 2 - 0.5j * bulge * (b - a), math.tan(math.atan(bulge) / 2)
    yield from _bulged(a, middle, half)
    yield from _bulged(middle, b, half)


def _layer(name: str, strokes: list[Stroke], gap: float | None) -> Strokes:
    table = np.array(strokes)
    if not np.abs(table).max() < 1e100:
        raise ModelError(f"The layer {name!r} has a coordinate that is not a finite number.")
    ends = table[:, :4].reshape(-1, 2, 2)
    usual = GAP * math.hypot(*np.ptp(ends, axis=(0, 1)))
    every = Strokes(ends, table[:, 4], np.full(len(ends), gap or usual))
    return every[every.lengths > min(usual, gap or usual) / 10]
