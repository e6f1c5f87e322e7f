"""Triangles for a plane model."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from lamodel.arrays import Array
from lamodel.meshing.generators.fans import Star, fan_of, singular_stars
from lamodel.meshing.generators.generate import nearest_count
from lamodel.meshing.generators.ridges import without_ears, yielding
from lamodel.meshing.generators.triangulation import SizeField, Triangulation, smooth, triangulate_graded
from lamodel.meshing.geometry.outline import outline_of
from lamodel.meshing.geometry.planar import cross, encloses
from lamodel.meshing.mesh import Mesh
from lamodel.meshing.refine import snap_to_curves, split_slight_bends
from lamodel.model.model import Model
from lamodel.model.outline import Outline

__all__ = ["generate", "outline_of"]

FEWEST_INITIAL_CELLS = 110

LEAST_FAN_STEP = math.radians(1.5)  # closer rays gain nothing, and are slow to mesh round

# At a fineness of 1, which is the start for refinement:
BASE_CELLS = 70  # the triangles of a body with no small feature
FAN_STEP = math.radians(15)
GRADING = 0.6  # edges lengthen by this much of their distance from a small feature


def _sizing(corners: Array, tips: Array, spacing: Array, area: float, fineness: float) -> SizeField:
    largest = math.sqrt(area / BASE_CELLS / (math.sqrt(3) / 4)) / fineness
    pieces = np.linalg.norm(corners[:, 1] - corners[:, 0], axis=1)
    sizes = np.r_[np.maximum(1.5 * pieces / fineness, largest / 30), 1.5 * spacing]
    return SizeField(largest, min(GRADING / fineness, 2.0), np.vstack([corners.mean(axis=1), tips]), sizes)


def _mesh_of(triangulation: Triangulation, outline: Outline, stars: list[Star]) -> Mesh:
    middles = triangulation.points[triangulation.triangles].mean(axis=1)
    body = np.zeros(len(middles), int)
    for index in range(1, outline.bodies.max() + 1):
        body[encloses(outline.corners[outline.bounding(index)], middles)] = index
    on_outline = triangulation.source >= 0
    fans = np.array([star.vertex for star in stars], int).reshape(-1, 1)
    facets, source = triangulation.edges[on_outline], triangulation.source[on_outline]
    mesh = Mesh(triangulation.points, triangulation.triangles, body, outline, facets, source, fans)
    return split_slight_bends(without_ears(snap_to_curves(mesh)))


def generate(model: Model, elements: int | None, fans: bool) -> Mesh:
    """About that many triangles, graded from small features and with fans, or else of one size."""
    outline = outline_of(model)
    ends = outline.corners.reshape(-1, 2)
    _, first, segments = np.unique(ends @ (1, 1j), return_index=True, return_inverse=True)
    order = np.argsort(first)  # numbered as drawn, not by coordinates, which rounding would reorder
    points, segments = ends[first[order]], np.argsort(order)[segments].reshape(-1, 2)
    rim = outline.corners[outline.bodies[:, 1] < 0]
    inside = partial(encloses, rim)
    area = cross(rim[:, 0], rim[:, 1]).sum() / 2
    yields = yielding(model)
    stars = singular_stars(model, outline, points, segments) if fans else []
    stars = [star for star in stars if yields[star.bodies].any()]
    other_fans = np.array([star.vertex for star in stars], int)

    def filled(fineness: float) -> Triangulation:
        step = min(max(FAN_STEP / fineness, LEAST_FAN_STEP), math.pi / 3)
        rays = [fan_of(star, points, segments, other_fans, step, yields) for star in stars]
        tips = np.concatenate([np.empty((0, 2)), *(fan.tips for fan in rays)])
        spacing = np.concatenate([[], *(fan.spacing for fan in rays)])
        sizing = _sizing(outline.corners if fans else rim[:0], tips, spacing, area, fineness)
        return triangulate_graded(points, segments, rays, sizing, inside)

    if elements is None:
        triangulation = filled(1.0)
        elements = FEWEST_INITIAL_CELLS if len(triangulation.triangles) < 0.8 * FEWEST_INITIAL_CELLS else None
    if elements is not None:
        triangulation = nearest_count(filled, lambda found: len(_mesh_of(found, outline, stars)), elements, 2)
    return _mesh_of(smooth(triangulation, inside), outline, stars)
