"""Candidate fields for other loads, got with no solve. Only the certificate says whether they hold."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lamodel.arrays import Array, reversed_x
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.meshing.geometry.outline import supported
from lamodel.model.model import Model
from lamodel.model.outline import Outline


def mirror_pieces(model: Model, outline: Outline) -> Array | None:
    """The piece that each becomes when x is reversed about the middle, if bodies and places are symmetric."""
    from scipy.spatial import KDTree

    if model.members:
        return None

    def ordered(corners: Array) -> Array:
        order = np.argsort(corners @ np.pi ** np.arange(corners.shape[2]), axis=1)
        return np.take_along_axis(corners, order[..., None], axis=1).reshape(len(corners), -1)

    apart, image = KDTree(ordered(outline.corners)).query(ordered(reversed_x(outline.corners)))
    same = apart.max() <= 1e-12 * outline.size and (outline.bodies[image] == outline.bodies).all()
    groups = [[platen.place] for platen in model.platens] + [model.places()]
    covered = [np.any([place.pieces(outline) for place in group], axis=0) for group in groups if group]
    covered += [supported(model, outline, support.kind) for support in model.supports]
    return image if same and all((own[image] == own).all() for own in covered) else None


def mirrored_field(field: StressField | Mechanism) -> StressField | Mechanism:
    """A solid's stress field or mechanism, as it lies on the mirrored mesh."""
    if isinstance(field, StressField):
        signs = [(-1) ** name.count("x") for name in field.problem.state.components]
        contacts = reversed_x(field.contacts) if field.by_resultants else field.contacts
        return replace(field, coefficients=field.coefficients * signs, contacts=contacts)
    cells, on_faces = reversed_x(field.cells), reversed_x(field.face_velocities)
    return Mechanism(field.problem, cells, on_faces, field.nodes * (-1, 1, 1, 1, -1, -1))
