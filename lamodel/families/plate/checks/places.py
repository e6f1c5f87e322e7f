"""Places on a plate that select nothing, or that cannot take their support, hinge or load."""

from __future__ import annotations

from itertools import product

import numpy as np

from lamodel.errors import ModelError
from lamodel.families.plate.discrete.grid import Grid, Selection
from lamodel.families.plate.discrete.loads import loaded_by
from lamodel.families.plate.discrete.supports import Supports
from lamodel.model.actions import Action, Force
from lamodel.model.imported import Imported
from lamodel.model.model import Model
from lamodel.model.parts import Support
from lamodel.model.places import Inside, Named, Place, Within


def check_places(model: Model, grid: Grid) -> None:
    for place in (written for joined in model.places() for written in joined.as_written()):
        try:
            chosen = grid.select(place)
        except ModelError as error:
            raise ModelError(f"{place}: {error.message}", place.where) from None
        if not _kinds(chosen):
            raise ModelError(f"{place} selects nothing. {_advice(place, model)}", place.where)
    selections = [(support, grid.select(support.place)) for support in model.supports]
    for support, chosen in selections:
        _check_support(support, chosen, grid)
    pins, clamps = ([pair for pair in selections if pair[0].kind == kind] for kind in ("pin", "fix"))
    for (pin, pinned), (clamp, clamped) in product(pins, clamps):
        if (pinned.edges & clamped.edges).any():
            raise ModelError(
                f"model.pin on {pin.place} and model.fix on {clamp.place} share part of an edge. "
                "Give each edge one of them.",
                clamp.where,
            )
    supports = Supports(model, grid)
    for place in model.hinges:
        chosen = grid.select(place)
        if _kinds(chosen) != ["line"] or grid.outer[chosen.edges].any():
            raise ModelError(
                f"A hinge in a plate is a line with the plate on both sides, and {place} is not. Give an "
                "edge between two bodies, or body.within(la.line(...)). On an outer edge, use model.pin.",
                place.where,
            )
        for clamp in (clamp for clamp, clamped in clamps if (clamped.edges & chosen.edges).any()):
            raise ModelError(
                f"The hinge on {place} undoes model.fix on {clamp.place}. Use model.pin there.", place.where
            )
    for action, _ in model.actions():
        if action.on is not None:
            _check_action(action, model, grid, supports)


def _kinds(chosen: Selection) -> list[str]:
    masks = {"patch": chosen.cells, "line": chosen.edges, "point": chosen.vertices}
    return [kind for kind, mask in masks.items() if mask.any()]


def _advice(place: Place, model: Model) -> str:
    part = place.parts[0]
    name, spans = part.owner or part.name, zip("xy", *model.bodies[part.body].shape.bounds, strict=True)
    extent = ", ".join(f"{axis} from {low:.9g} to {high:.9g}" for axis, low, high in spans)
    if isinstance(part.selector, Inside) or part.selector.point:
        return (
            f"It must lie on {name!r}, which spans {extent}, and not in an opening; and a mesh that is "
            "given must be made from this model."
        )
    return (
        f"It must lie on the boundary of {name!r}, which spans {extent}. Inside a plate, use "
        f"{name}.within(la.line(...)) for a line and {name}.within(shape) for a patch."
    )


def _check_support(support: Support, chosen: Selection, grid: Grid) -> None:
    if support.kind == "symmetry" and (_kinds(chosen) != ["line"] or not grid.outer[chosen.edges].all()):
        raise ModelError(
            f"A plate's mirror is an outer edge, and {support.place} takes in more. Narrow the place.",
            support.where,
        )
    if support.kind == "fix" and chosen.vertices.any():
        raise ModelError(
            f"model.fix cannot clamp {support.place}: no moment passes into a plate at a point. Use "
            "model.pin for a point column, or give the column its size with body.within(shape).",
            support.where,
        )


def _check_action(action: Action, model: Model, grid: Grid, supports: Supports) -> None:
    chosen, kind, target = loaded_by(action, model, grid), type(action).__name__, action.on
    for part in target.parts if isinstance(target, Place) else ():
        selector, shape = part.selector, model.bodies[part.body].shape
        box = isinstance(selector, Within) and not np.equal(selector.low, selector.high).any()
        group = isinstance(selector, Named) and isinstance(shape, Imported)
        if box or (group and getattr(selector, "group", None) not in shape.file.faces):
            raise ModelError(
                f"{part} is only the boundary that lies in an area, so this {kind} would be a line load. For "
                f"a patch, use {part.name}.within(shape); for a line load, name each edge.",
                action.where,
            )
    kinds = _kinds(chosen)
    if len(kinds) > 1:
        raise ModelError(
            f"This {kind} acts on {target}, which joins a {kinds[0]} and a {kinds[1]}, whose loads have "
            "different units. Give each its own action.",
            action.where,
        )
    if kinds == ["point"] and not isinstance(action, Force):
        raise ModelError(
            f"This {kind} acts on {target}, which has no length or area. Use la.Force(place, (0, 0, -P)).",
            action.where,
        )
    held = supports.held_cells[chosen.cells], supports.held_edges[chosen.edges]
    if all(mask.all() for mask in (*held, supports.held_vertices[chosen.vertices])):
        raise ModelError(
            f"This {kind} acts on {target}, where all that it loads is held, so it can do no work. Load a "
            "part that can deflect.",
            action.where,
        )
