"""From a model to its outline and its first mesh, by whichever mesher its shapes name."""

from __future__ import annotations

import math
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import TypeVar

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError, check_integer
from lamodel.limits import MOST_CELLS
from lamodel.meshing.faces import touching_pieces
from lamodel.meshing.facets import with_short_chords
from lamodel.meshing.geometry.misses import check_misses
from lamodel.meshing.geometry.structure import members_on
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.taper import tapers

T = TypeVar("T")


def _mesher(model: Model) -> ModuleType:
    if not model.bodies:
        raise ModelError("The model has no body. Add one with model.body(name, shape, criterion).")
    first = model.bodies[0]
    for body in model.bodies:
        if body.shape.mesher != first.shape.mesher:
            raise ModelError(
                f"The bodies {first.name!r} and {body.name!r} cannot be meshed together. "
                "Draw them both, or take both from one mesh file.",
                body.where,
            )
    if model.members and first.shape.mesher == "imported":
        raise ModelError(
            f"The member {model.members[0].name!r} cannot be added to a mesh that was read from a file. "
            "Draw the ground, or read its outline with la.read_dxf.",
            model.members[0].where,
        )
    return import_module(f"lamodel.meshing.generators.{first.shape.mesher}")


def outline_of(model: Model) -> Outline:
    """The boundaries of the bodies, cut where places end. Refuses a geometry that is not sound."""
    return _mesher(model).outline_of(model)


def generate(model: Model, elements: int | None = None, *, fans: bool = True) -> Mesh:
    """A mesh of about `elements` cells, or a coarse one for refinement to start from.

    It is graded from small features and has fans at singular points; with `fans=False` it is uniform.
    """
    if elements is not None:
        elements = check_integer(elements, "The number of elements", most=MOST_CELLS[model.setting.cells])
    model = model.substituted() if model.variables else model  # a mesh serves for any strengths
    if model.members:  # first, for a hairline of ground would take very many cells
        check_misses(model, outline_of(model))
    mesh = _mesher(model).generate(model, elements, fans)
    return with_short_chords(model, mesh) if model.members and elements is None else mesh


def nearest_count(make: Callable[[float], T], count: Callable[[T], int], wanted: int, power: int) -> T:
    """`make(fineness)` with a count near `wanted`, given that the count grows about as fineness^power."""
    tried: list[tuple[float, T]] = []
    low, high, fineness = 0.0, math.inf, min(1.0, (wanted / 150) ** (1 / power))
    for _ in range(12):
        made = make(fineness)
        ratio = count(made) / wanted
        tried.append((abs(math.log(ratio)), made))
        stuck = ratio > 1 and len(tried) > 2 and tried[-1][0] == tried[-3][0] and fineness < 0.1
        if abs(ratio - 1) < 0.06 or stuck:
            break
        low, high = (fineness, high) if ratio < 1 else (low, fineness)
        guess = fineness * ratio ** (-1 / power)
        fineness = guess if low < guess < high and len(tried) % 4 else _between(low, high)
    return min(tried, key=lambda pair: pair[0])[1]


def _between(low: float, high: float) -> float:
    return 1.5 * low if math.isinf(high) else math.sqrt(low * high) or high / 2


def _moments(outline: Outline, chosen: Array, about: Outline) -> Array:
    """The measure of the chosen pieces and its first and second moments, in the frame of `about`."""
    corners = (outline.corners[chosen] + (outline.origin - about.origin)) / about.size
    edges = corners[:, 1:] - corners[:, :1]
    measure = np.sqrt(np.abs(np.linalg.det(edges @ edges.transpose(0, 2, 1))))
    lifted = np.concatenate([np.ones((*corners.shape[:2], 1)), corners], axis=-1)
    total, count = lifted.sum(axis=1), corners.shape[1]
    own = np.einsum("p,pci,pcj->ij", measure, lifted, lifted)
    return (own + np.einsum("p,pi,pj->ij", measure, total, total)) / (count * (count + 1))


def check_fit(model: Model, mesh: Mesh) -> None:
    """Refuse a mesh of other bodies, or one with no vertices where this model's places end."""
    if not isinstance(mesh, Mesh):
        raise ModelError(f"The mesh must come from la.mesh(model) or a result, not be {mesh!r}.")
    ours, theirs = outline_of(model), mesh.outline

    slack = 10 * ours.tolerance / ours.size
    # A cylinder's facets differ from mesh to mesh, as the chords of a plane outline do not.
    faceted = touching_pieces(ours, ours.curve >= 0) & (len(ours.origin) == 3)

    def require(chosen: Callable[[Outline], Array], fault: str) -> None:
        if ours.corners.shape[1:] == theirs.corners.shape[1:]:
            mine, given = _moments(ours, chosen(ours), ours), _moments(theirs, chosen(theirs), ours)
            faceting = 0.05 * _moments(ours, chosen(ours) & faceted, ours)[0, 0]
            if np.abs(mine - given).max() <= slack * (1 + mine[0, 0]) + faceting:
                return
        raise _misfit(fault)

    pairs = {outline: np.sort(outline.bodies).T.copy() for outline in (ours, theirs)}

    def between(pair: Array) -> Callable[[Outline], Array]:
        return lambda outline: (pairs[outline][0] == pair[0]) & (pairs[outline][1] == pair[1])

    for pair in np.unique(np.sort(np.vstack([ours.bodies, theirs.bodies])), axis=0):
        if pair[0] != pair[1]:
            require(between(pair), "it was made for bodies of other shapes")
        elif between(pair)(ours).any():
            lines = "the water line, the pore pressure, a crack, a member or a place inside a body"
            require(between(pair), f"it does not follow {lines}")
    along = {outline: members_on(model, outline) for outline in (ours, theirs)}
    for member in model.members:
        held = {outline: found == member.index for outline, found in along.items()}
        require(held.__getitem__, f"it does not follow the member {member.name!r}")
    for place in model.places():
        require(place.pieces, f"it has no vertices where {place} ends")
    for mine, given in zip(tapers(model, ours), tapers(model, theirs), strict=True):
        fault = f"it has no vertices where the taper beside {mine.action.place} ends"
        require({ours: mine.pieces, theirs: given.pieces}.__getitem__, fault)
        if not given.fits:
            raise _misfit(fault)
    for place, height in model.levels():
        heights = theirs.corners[place.pieces(theirs)][..., -1] + (theirs.origin[-1] - height)
        straddles = (heights.min(axis=1) < -theirs.tolerance) & (heights.max(axis=1) > theirs.tolerance)
        if straddles.any():
            raise _misfit(f"it has no vertices at the level {height:g} on {place}")


def _misfit(fault: str) -> ModelError:
    return ModelError(f"The mesh does not fit this model: {fault}. Make one with la.mesh(model).")
