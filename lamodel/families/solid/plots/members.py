"""The members in the ground on a picture: as they are drawn, and as a mechanism moves and breaks them."""

from __future__ import annotations

import re
import textwrap

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from lamodel.arrays import Array, as_points
from lamodel.families.members.discrete.chain import Chain
from lamodel.families.members.plots.structure import ALONG, draw_member_loads, draw_restraints
from lamodel.families.members.yielding import BREAK, CRUSH, HINGE
from lamodel.families.solid.discrete.fields import Mechanism
from lamodel.families.solid.discrete.member_ends import mirrored
from lamodel.families.solid.discrete.member_laws import MemberLaws
from lamodel.families.solid.member_motion import FLOW, PULL_OUT, PUSH_IN, SLIDE, failures, member_motion
from lamodel.families.solid.moving_mass import mechanism_speed
from lamodel.meshing.generators.members import generate
from lamodel.meshing.geometry.structure import structure_of
from lamodel.meshing.mesh import Mesh
from lamodel.model.laws import Bonded, Embedded
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.plotting import surfaces, symbols
from lamodel.plotting.labels import listed, member_law, member_properties
from lamodel.plotting.style import FAINT, INK, INTERFACE, literal
from lamodel.plotting.units import current_units
from lamodel.table import Record

TIE = "#27408b"
MOST_KEYS = 10

_BOND = "#d9a021"
_FAILED = "#b0129b"
_POINTS: dict[str, Record] = {
    HINGE: {"marker": "o", "ms": 7.5, "mfc": "white", "mec": _FAILED, "mew": 2},
    BREAK: {"marker": "X", "ms": 8.5, "mfc": _FAILED, "mec": "white", "mew": 0.7},
    CRUSH: {"marker": "D", "ms": 6.5, "mfc": _FAILED, "mec": "white", "mew": 0.7},
}
_LENGTHS = {PULL_OUT: "#00b0a0", PUSH_IN: "#6fb400", FLOW: "#3d9bff", SLIDE: "#a58cf0"}


def chain_of(model: Model, outline: Outline) -> Chain:
    """The members on an even mesh of their own."""
    frame, size = mirrored(structure_of(model), model, outline), outline.size
    cells = 42 * sum(body.shape.length for body in frame.bodies) / size
    return Chain(frame, generate(frame, int(np.clip(cells, 1, 2000)), fans=False))


def stroke(axes: Axes, chain: Chain, points: Array, faint: bool = False) -> None:
    """Beams thick and ties thin, through complex points (cells, n)."""
    for own, colour, width in ((chain.ties, TIE, 1.3), (~chain.ties, INK, 2.4)):
        colour, width, layer = (FAINT, width / 2, 4.5) if faint else (colour, width, 6.5)
        symbols.lines(axes, as_points(points[own]), colour, width, zorder=layer)


def draw_members(model: Model, axes: Axes, mesh: Mesh, fill: bool) -> list[Artist]:
    """With their supports, hinges and loads; with `fill`, their laws too. It gives the legend's entries."""
    if not model.members:
        return []
    size = mesh.outline.size
    chain = chain_of(model, mesh.outline)
    stroke(axes, chain, chain.trace(ALONG)[0])
    draw_restraints(axes, chain, 0.014 * size)
    weightless = not any(body.unit_weight or body.saturated_weight for body in model.bodies)
    draw_member_loads(axes, chain, 0.045 * size, size, model.setting, weight=fill and weightless)
    return [*_keys(model, chain), *_laws(model, axes, mesh)] if fill else []


def _groups(model: Model) -> dict[str, list[int]]:
    """The members that have the same properties."""
    alike: dict[str, list[int]] = {}
    for body in model.members:
        row = any(isinstance(e.law, Embedded) for e in model.member_interfaces if e.b.index == body.index)
        alike.setdefault(member_properties(body, row, current_units()), []).append(body.index)
    return alike


def _entry(text: str) -> str:
    """Narrow enough for a legend of two columns. A value stays with its name and its unit."""
    clauses = [part.replace(" ", "\N{NO-BREAK SPACE}") for part in re.split(r"(?<=[:,]) ", text)]
    return literal(
        textwrap.fill(" ".join(clauses), 50, break_long_words=False).replace("\N{NO-BREAK SPACE}", " ")
    )


def _keys(model: Model, chain: Chain) -> list[Artist]:
    keys: list[Artist] = []
    for text, own in list((groups := _groups(model)).items())[:MOST_KEYS]:
        label = _entry(f"{listed([model.members[index].name for index in own])}: {text}")
        colour, width = (TIE, 1.3) if chain.ties[chain.mesh.body == own[0]].any() else (INK, 2.4)
        keys.append(Line2D([], [], color=colour, lw=width, label=label))
    more = len(groups) - MOST_KEYS
    return keys + [Line2D([], [], color="none", label=f"and {more} more kinds of member")] * (more > 0)


def _laws(model: Model, axes: Axes, mesh: Mesh) -> list[Artist]:
    """A band under each length that has a law: one colour for sheets and one for rows."""
    outline, laws = mesh.outline, MemberLaws.of(model, mesh.outline)
    alike: dict[tuple[str, str, str], dict[str, None]] = {}
    for each in (each for each in model.member_interfaces if not isinstance(each.law, Bonded)):
        pieces = (laws.member == each.b.index) & (outline.bodies == each.a.index).any(axis=1)
        row = isinstance(each.law, Embedded)
        colour = _BOND if row else INTERFACE
        if isinstance(each.law, Embedded) and each.law.free:
            colour = "none"
        elif not pieces.any():
            continue
        else:
            width = 3.2 if len(model.members) > 10 else 5
            band = surfaces.boundary(mesh, pieces).corners
            symbols.lines(axes, band, colour, width, zorder=5, capstyle="butt", alpha=0.6)
        alike.setdefault((each.names[0], member_law(each.law, current_units()), colour), {})[each.b.name] = (
            None
        )
    return [
        Line2D(
            [], [], color=colour, lw=5, alpha=0.6, label=_entry(f"{ground} | {listed(list(names))}: {law}")
        )
        for (ground, law, colour), names in list(alike.items())[:MOST_KEYS]
    ]


def name_members(model: Model, axes: Axes, size: float) -> None:
    """Beside each; of many that are alike, beside the first and the last. Plates are left to the legend."""
    every = [body.shape.points(np.linspace(0, 1, 25)) @ (1, 1j) for body in model.members]
    taken = [complex(*text.xy) for text in axes.texts if hasattr(text, "xy")]
    for own in list(_groups(model).values())[:MOST_KEYS]:
        for index in own if len(own) <= 4 else (own[0], own[-1]):
            body, points = model.members[index], every[index]
            if body.shape.length < 0.04 * size and len(own) > 1:
                continue
            name, along = textwrap.shorten(body.name, 24, placeholder="…"), np.gradient(points)
            along /= np.abs(along)
            spots = np.r_[points[[12, 12, 18, 18, 6, 6]], points[[-1, 0]]]
            ways = np.r_[1j * along[[12, 12, 18, 18, 6, 6]] * np.tile([1, -1], 3), along[-1], -along[0]]
            half = size * complex(0.0065 * len(name), 0.012)
            middles = spots + 1.3 * (ways.real * half.real + 1j * ways.imag * half.imag)
            apart = middles[:, None] - np.r_[np.concatenate(every), taken]
            room = np.maximum(np.abs(apart.real) / half.real, np.abs(apart.imag) / half.imag)
            room[:, len(every) * 25 :] /= 2
            room[:, 25 * index : 25 * index + 25] = 1
            clear = np.minimum(room.min(axis=1), 1).round(1)
            clear[:-2] *= 1 if len(own) <= 4 else 0.5  # a stack is named at its ends
            best = int(clear.argmax())
            taken.append(middles[best])
            symbols.label(axes, literal(name), as_points(spots[best]), as_points(ways[best]))


def draw_motion(axes: Axes, mechanism: Mechanism, travel: float = 0.0, limit: float = np.inf) -> list[Artist]:
    """Mark how the members fail, and give the legend's entries.

    With `travel` they are drawn moved by that times their velocity, which is cut to the speed `limit`.
    """
    if mechanism.problem.members is None:
        return []
    motion = member_motion(mechanism)
    chain = motion.problem.chain

    def moved(fractions: Array, cells: Array | slice = slice(None)) -> Array:
        velocity = motion.along(fractions, cells)[..., :2] @ (1, 1j)
        return chain.trace(fractions, cells)[0] + travel * velocity / np.maximum(np.abs(velocity) / limit, 1)

    if travel:
        stroke(axes, chain, chain.trace(ALONG)[0], faint=True)
        stroke(axes, chain, moved(ALONG))
        model, size = mechanism.problem.model, mechanism.problem.mesh.outline.size
        draw_restraints(axes, even := chain_of(model, mechanism.problem.mesh.outline), 0.014 * size)
        draw_member_loads(axes, even, 0.045 * size, size, model.setting, weight=False)
        axes.autoscale_view()
    found, keys = failures(mechanism, motion, mechanism_speed(mechanism)), list[Artist]()
    small = 0.75 if len(chain.model.bodies) > 10 else 1
    for kind, look in _POINTS.items():
        if spots := [
            moved(np.array([each.fraction]), each.cells)[0, 0] for each in found if each.kind == kind
        ]:
            sized: Record = look | {"ms": small * look["ms"], "clip_on": False}
            keys += axes.plot(*as_points(np.array(spots)).T, ls="", zorder=9.5, label=kind, **sized)
    for kind, colour in _LENGTHS.items():
        if runs := [as_points(moved(ALONG, each.cells).ravel()) for each in found if each.kind == kind]:
            edged = [withStroke(linewidth=6 * small**2, foreground="white")]
            symbols.lines(axes, runs, colour, 4.8 * small**2, zorder=6.2, capstyle="butt", path_effects=edged)
            keys.append(Line2D([], [], color=colour, lw=4.8, label=kind))
    return keys
