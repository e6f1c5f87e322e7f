"""From a model's sources of pore pressure to pressures that are linear on triangles."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np

from lamodel.arrays import Array
from lamodel.groundwater.grid import grid_patches
from lamodel.groundwater.overburden import overburden_patches
from lamodel.groundwater.ponds import with_wall_ponds
from lamodel.groundwater.section import Section
from lamodel.meshing.generators.generate import outline_of
from lamodel.meshing.geometry.structure import members_on
from lamodel.meshing.geometry.walls import walls_on
from lamodel.model.groundwater import ComputedWater, Groundwater, PoreRatio, PressureGrid
from lamodel.model.model import Model
from lamodel.model.patches import Patches
from lamodel.model.pore_water import NOTHING_COMPUTED
from lamodel.model.validation import touching


def compute(model: Model) -> ComputedWater:
    """Seepage and grids come first, for the overburden depends on which ground they make wet."""
    water = model.groundwater
    assert isinstance(water, Groundwater)
    sources = water.by_body(model.bodies)
    known = replace(NOTHING_COMPUTED, patches=(None,) * len(sources))
    if model.setting.dimension == 3:  # which has only lines
        return known
    if water.seepage:
        from lamodel.groundwater.seepage.pressure import seepage_water  # and so scikit-fem

        known = seepage_water(model)
    for grid in (source for source in water.sources if isinstance(source, PressureGrid)):
        own = [index for index, source in enumerate(sources) if source is grid]
        found, notes = grid_patches(model, outline_of(Section(model, known)), grid, own)
        known = replace(_with(known, found), notes=(*known.notes, *notes))
    if ratios := {index: source.ru for index, source in enumerate(sources) if isinstance(source, PoreRatio)}:
        known = _with(known, overburden_patches(Section(model, known), ratios))
    known = with_wall_ponds(model, known)
    return replace(known, marks=np.vstack([known.marks, _crossings(Section(model, known))]))


def _with(known: ComputedWater, found: dict[int, Patches]) -> ComputedWater:
    return replace(known, patches=tuple(found.get(index, old) for index, old in enumerate(known.patches)))


def _crossings(section: Section) -> Array:
    """(points, 2) where the higher of two waters in a face gives way to the other, so that its load bends."""
    water, found = section.pore_water(), [np.empty((0, 2))]
    if not (
        section.interfaces or section.member_interfaces or section.cracks or (water.line and water.ponding)
    ):
        return found[0]
    outline = outline_of(section)
    walls = walls_on(section, outline)
    faces = water.on_outline(outline, section, walls)
    contacts = [touching(interface, outline) for interface in section.interfaces]
    contacts.append((members_on(section, outline) >= 0) & ~walls)
    opens = np.any([faces.free, *contacts, *(crack.pieces(outline) for crack in section.cracks)], axis=0)
    rivals, ends = water.rivals(faces, outline)[opens], faces.corners[opens, :, 1:]
    for first, second in combinations(range(rivals.shape[1]), 2):
        lead = rivals[:, first] - rivals[:, second]
        changes = np.minimum(lead.max(axis=1), -lead.min(axis=1)) > 10 * outline.tolerance * water.unit_weight
        (start, end), share = ends[changes].swapaxes(0, 1), lead[changes, :1] / -np.diff(lead[changes])
        found.append(start + share * (end - start))
    return np.vstack(found)
