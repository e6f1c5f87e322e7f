"""`read_dxf`: the lines and curves that a CAD drawing shows, layer by layer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError, check_choice, check_number
from lamodel.meshing.geometry.outline import format_point
from lamodel.model.imported import fold_name
from lamodel.readers.curves import PLANES, chords, curves_of, planes_of, project, transform
from lamodel.readers.drawing import Drawing
from lamodel.readers.healing import GAP_TOLERANCE, Strokes, default_gaps
from lamodel.readers.text import FilePath, file_errors, find_file

if TYPE_CHECKING:
    from ezdxf.document import Drawing as Document
    from ezdxf.entities import DXFGraphic, Insert

MOST_BYTES = 2**28
MOST_ENTITIES = 1_000_000
MOST_BLOCK_DEPTH = 32
MOST_COORDINATE = 1e100
"""Squares and cubes of smaller coordinates do not overflow."""


def read_dxf(
    path: FilePath, gap: float | None = None, *, plane: str | None = None, encoding: str | None = None
) -> Drawing:
    """Read the lines and curves of a DXF drawing, layer by layer.

    Parameters
    ----------
    path : str or path-like
        The file. A relative path starts from the working folder, or failing that from the folder of the model
        file.
    gap : float, optional
        The widest gap to close, in the drawing's units; by default 0.02% of the size of what is drawn.
    plane : {"xy", "xz", "yz"}, optional
        The axes that run across and up. It is needed only where the file leaves that open.
    encoding : str, optional
        The code page of the layers' names, if the file does not say.

    Returns
    -------
    Drawing
        Index it by a layer for a shape, or take `.line(layer)` for the points of an open line.
    """
    from lamodel.readers.dxf_tags import load

    widest = None if gap is None else check_number(gap, "The gap to close", above=0)
    if plane is not None:
        check_choice(plane, "The plane of the drawing", PLANES)
    file = find_file(path, MOST_BYTES)
    with file_errors(file, "a DXF drawing"):
        layers = _layers(load(file, encoding))
        drawn = {name: np.vstack(layer.curves) for name, layer in layers.items() if layer.curves}
        faults = {name: layer.fault for name, layer in layers.items() if layer.fault}
        planes = {name: planes_of(drawn[name], GAP_TOLERANCE) for name in drawn if name not in faults}
        settled = {own[0] for own in planes.values() if len(own) == 1}
        strokes = {}
        for name, own in planes.items():
            if seen := plane or _plane(drawn[name], own, settled):
                strokes[name] = _strokes(layers[name].curves, seen, widest)
            else:
                faults[name] = (
                    f"{'it fits more than one plane' if own else 'it is drawn in space, askew to the axes'}. "
                    'Say which axes run across and up, as in plane="xy" or plane="xz", or turn it into one '
                    "of those planes"
                )
        strokes = {name: own for name, own in strokes.items() if len(own)}
        for name in (name for name, layer in layers.items() if layer.hidden and name not in strokes):
            faults.setdefault(
                name, "all its lines are invisible, clipped away, or in a block on a frozen layer. Show them"
            )
        if not strokes and not faults:
            raise ModelError("Its model space holds no line, arc or polyline. Paper space is not read.")
        empty = tuple(name for name in layers if name not in strokes and name not in faults)
        return Drawing(file.name, strokes, empty, faults)


@dataclass
class _Layer:
    curves: list[Array] = field(default_factory=list)  # of each entity
    fault: str | None = None
    hidden: bool = False  # whether it has lines that are not shown


@dataclass(frozen=True)
class _Context:
    """What the blocks round an entity do to it."""

    layer: str = "0"  # that of the block, which entities on layer 0 take
    matrix: Array | None = None
    blocks: tuple[str, ...] = ()
    holders: frozenset[str] = frozenset()  # the layers of those blocks
    clips: tuple[tuple[Array, Array], ...] = ()  # a map to a block's coordinates, and a boundary in them
    invisible: bool = False
    fault: str | None = None


def _name(layer: str) -> str:
    from ezdxf.lldxf.encoding import decode_dxf_unicode

    return str(decode_dxf_unicode(layer)).strip()


def _layers(document: Document) -> dict[str, _Layer]:
    """A layer that is off or frozen is read, for it is used only if asked for by name."""
    spelling = {fold_name(_name(layer.dxf.name)): _name(layer.dxf.name) for layer in document.layers}
    frozen = {fold_name(_name(layer.dxf.name)) for layer in document.layers if layer.is_frozen()}
    layers = {name: _Layer() for name in spelling.values() if name not in ("0", "Defpoints")}
    for count, (entity, context) in enumerate(_expand_blocks(document.modelspace(), _Context())):
        if count > MOST_ENTITIES:
            raise ModelError(f"It has more than the limit of {MOST_ENTITIES:,} entities.")
        key = fold_name(context.layer)
        layer = layers.setdefault(spelling.setdefault(key, context.layer), _Layer())
        if context.invisible or (context.holders & frozen) - {key}:
            layer.hidden |= entity.dxftype() not in ("POINT", "INSERT")
        elif context.fault:
            layer.fault = layer.fault or context.fault
        else:
            _add(layer, entity, context)
    return layers


def _expand_blocks(entities: Iterable[DXFGraphic], outer: _Context) -> Iterator[tuple[DXFGraphic, _Context]]:
    """Each entity and its context, with blocks opened."""
    from ezdxf.entities import Insert

    from lamodel.readers.dxf_tags import fault_of

    for entity in entities:
        layer = _name(entity.dxf.layer)
        context = replace(
            outer,
            layer=outer.layer if layer in ("0", "") else layer,
            invisible=outer.invisible or bool(entity.dxf.invisible),
            fault=outer.fault or fault_of(entity),
        )
        if not isinstance(entity, Insert):
            yield entity, context
            continue
        name, block = entity.dxf.name, entity.block()
        if block is None or block.block is None or block.block.is_xref or block.block.is_xref_overlay:
            fault = f"its block {name!r} is not in the file. Bind that, or move it to another layer"
            yield entity, replace(context, fault=fault)
        elif fold_name(name) in outer.blocks or len(outer.blocks) > MOST_BLOCK_DEPTH:
            fault = f"its block {name!r} contains itself, or lies over {MOST_BLOCK_DEPTH} deep. Explode that"
            yield entity, replace(context, fault=fault)
        else:
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield copy, context
                yield from _expand_blocks(block, _enter_block(copy, entity, context))


def _enter_block(copy: Insert, insert: Insert, outer: _Context) -> _Context:
    """The context inside one copy of an inserted block."""
    from ezdxf.xclip import XClip

    around = np.eye(4) if outer.matrix is None else outer.matrix
    inner = replace(
        outer,
        matrix=np.array(list(copy.matrix44().rows())) @ around,
        blocks=(*outer.blocks, fold_name(insert.dxf.name)),
        holders=outer.holders | {fold_name(outer.layer)},
    )
    clip = XClip(insert)
    if not clip.is_clipping_enabled:
        return inner
    boundary = np.array([tuple(point) for point in clip.get_block_clipping_path().vertices])
    if clip.is_inverted_clip or len(boundary) < 3:
        fault = f"the block {insert.dxf.name!r} has an inverted clip. Explode and trim it"
        return replace(inner, fault=fault)
    back = np.linalg.pinv(np.array(list(insert.matrix44().rows())) @ around)
    return replace(inner, clips=(*outer.clips, (back, boundary)))


def _add(layer: _Layer, entity: DXFGraphic, context: _Context) -> None:
    try:
        with np.errstate(all="ignore"):
            curves = curves_of(entity)
            curves = curves if context.matrix is None else transform(curves, context.matrix)
        if not np.abs(curves).max(initial=0) < MOST_COORDINATE:
            raise ValueError("a coordinate is not a finite number")
    except Exception as error:  # whatever ezdxf raises on an entity that makes no sense
        kind = entity.dxftype()
        layer.fault = f"it holds a {kind} that cannot be read ({error}). Draw that again, or erase it"
        return
    for back, boundary in context.clips:
        shares = _shares_inside(transform(curves, back), boundary)
        for cut in curves[(shares > GAP_TOLERANCE) & (shares < 1 - GAP_TOLERANCE)]:
            layer.fault = (
                f"the boundary of a clipped block cuts the line that starts at {format_point(cut[:2])}. "
                "Explode the block and trim it, or turn the clipping off"
            )
        layer.hidden |= bool(len(curves))
        curves = curves[shares > 0.5]
    if len(curves):
        layer.curves.append(curves)


def _shares_inside(curves: Array, boundary: Array) -> Array:
    """The share of each curve's length that is inside a clip's boundary or, but for round-off, on it."""
    import shapely

    window = shapely.Polygon(boundary).buffer(1e-9 * np.abs(boundary).max())
    lines = np.array([shapely.LineString(chords(curve)[:, :2]) for curve in curves], object)
    return shapely.length(shapely.intersection(lines, window)) / np.maximum(shapely.length(lines), 1e-300)


def _plane(curves: Array, own: list[str], settled: set[str]) -> str | None:
    """A layer's plane. A level line fits two of them, and follows the layers that fit only one."""
    if len(own) < 2:
        return own[0] if own else None
    likely = [plane for plane in own if plane in settled]
    if len(likely) == 1:
        return likely[0]
    on_axis = [plane for plane in own if not curves[:, 3 - sum(PLANES[plane])].any()]
    if likely:  # the layers differ, so the line belongs to the plane through the origin that it lies in
        return on_axis[0] if on_axis else None
    return None if on_axis and "xy" not in on_axis else own[0]


def _strokes(entities: list[Array], plane: str, gap: float | None) -> Strokes:
    ends, bulge, source = project(np.vstack(entities), plane)
    usual = default_gaps(ends)
    entity = np.repeat(np.arange(len(entities)), [len(curves) for curves in entities])[source]
    opening = np.array([curves[-1, 3:6] - curves[0, :3] for curves in entities])[:, PLANES[plane]]
    gaps = usual if gap is None else np.full(len(ends), gap)
    closed = np.linalg.norm(opening, axis=1)[entity] <= np.minimum(usual, gaps)
    every = Strokes(ends, bulge, gaps, np.where(closed, entity, -1))
    return every[every.lengths > np.minimum(usual, gaps) / 10]
