"""What in a model is ground and what is structure, and whether it has a slope or a wall."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

import numpy as np

from lamodel.arrays import Array
from lamodel.criteria.base import Rigid, Section
from lamodel.meshing.generators.generate import outline_of
from lamodel.meshing.geometry.structure import members_on
from lamodel.model.model import Model
from lamodel.model.outline import Outline
from lamodel.model.validation import FIXED_SUPPORTS


class Layout:
    """`structural` and `geotechnical` index the bodies that the user has named as one or the other.

    Members in the ground are always structure. They are not among the bodies that `structure` indexes.
    """

    def __init__(self, model: Model, structural: Collection[int], geotechnical: Collection[int]) -> None:
        self.model = model
        members = {body.index for body in model.bodies if isinstance(body.criterion, Section)}
        rigid = {body.index for body in model.bodies if isinstance(body.criterion, Rigid)}
        self.bedrock = {index for index in rigid if self._held[self._outline.bounding(index)].any()}
        self.structure = members | {*structural} | (rigid - self.bedrock - {*geotechnical})
        self.ground = {body.index for body in model.bodies} - self.structure

    @cached_property
    def _outline(self) -> Outline:
        return outline_of(self.model)

    @cached_property
    def _held(self) -> Array:
        """(pieces,) which are fixed."""
        return self._supported(FIXED_SUPPORTS)

    def _supported(self, kinds: Collection[str] | None = None) -> Array:
        places = [each.place for each in self.model.supports if kinds is None or each.kind in kinds]
        none = np.zeros(len(self._outline.bodies), bool)
        return np.asarray(np.any([none, *(place.pieces(self._outline) for place in places)], axis=0))

    @cached_property
    def _surface(self) -> Array:
        """(pieces,) the faces of the ground that can yield, where they are free or meet a structure."""
        outline, soil = self._outline, sorted(self.ground - self.bedrock)
        outside = np.isin(outline.bodies, [-1, *self.structure]).any(axis=1)
        on_axis = (outline.corners[..., 0] + outline.origin[0] <= outline.tolerance).all(axis=1)
        closed = self._supported() | (on_axis & self.model.setting.revolved)
        return np.asarray(np.isin(outline.bodies, soil).any(axis=1) & outside & ~closed)

    def _is_level(self, pieces: Array) -> bool:
        heights = self._outline.corners[pieces][..., -1]
        return not heights.size or bool(np.ptp(heights) <= self._outline.tolerance)

    @property
    def slopes(self) -> bool:
        """Whether the ground has any face but one level surface."""
        return not self._is_level(self._surface)

    def wall(self) -> str | None:
        """The name of a structure that touches the ground otherwise than by one level base, if any."""
        outline, model = self._outline, self.model
        touched = {each.name: each.place.pieces(outline) for each in model.platens if each.moves}
        touched |= {model.bodies[index].name: outline.bounding(index) for index in sorted(self.structure)}
        walls = [name for name, own in touched.items() if not self._is_level(own & self._surface)]
        along, soil = members_on(model, outline), np.isin(outline.bodies, sorted(self.ground - self.bedrock))
        for member in model.members:
            own = (along == member.index) & soil.any(axis=1)
            walls += [member.name] * bool((own & ~self._surface).any() or not self._is_level(own))
        return next(iter(walls), None)
