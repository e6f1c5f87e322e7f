"""The three ways to the elastic state of a shell, and what each must say when it is out of its range."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError, in_words
from lamodel.families.members.elasticity.edges import EDGE_SOLUTIONS, EdgeForces
from lamodel.families.members.elasticity.elements import Elements
from lamodel.families.members.elasticity.field import ElasticField, SegmentState
from lamodel.families.members.elasticity.joints import Joint, join
from lamodel.families.members.elasticity.membrane import Membrane, lies_level
from lamodel.families.members.elasticity.segment import Response
from lamodel.families.members.elasticity.shell import Shell

MOST_MISFIT = 0.01
"""A membrane must bend at a joint where it misfits by this share of its largest displacement or force."""

MOST_BENDING_SHARE = 0.05
"""The edge-force method holds while its membrane state bends the wall by under this share of the stress."""

MOST_TABLE_ERROR = 0.02
"""The edge-force method is out of its range once it errs by this share of a quantity's peak."""

LEAST_PEAK_SHARE = 0.05
"""No peak counts as less than this share of the largest displacement, or of the largest stress."""


def by_elements(shell: Shell, fineness: float) -> tuple[ElasticField, list[str]]:
    """Frustum elements on every segment."""
    return _join_responses(shell, [Elements(segment, fineness) for segment in shell.segments]), []


def by_edge_forces(shell: Shell, fineness: float) -> tuple[ElasticField, list[str]]:
    """Closed forms for cylinders and spheres. A segment that they do not fit is taken from elements."""
    parts = shell.segments
    borrowed = {i: f"a {part.kind}" for i, part in enumerate(parts) if part.kind not in EDGE_SOLUTIONS}
    while True:
        responses = [Elements(s, fineness) if i in borrowed else EdgeForces(s) for i, s in enumerate(parts)]
        field = _join_responses(shell, responses)
        unfit = {i: why for i, piece in enumerate(field.pieces) if (why := _why_no_closed_form(piece, field))}
        if not unfit:
            break
        borrowed |= unfit
    notes = _out_of_range(shell, field, fineness)
    if names := [f"{parts[i].name!r} ({reason})" for i, reason in sorted(borrowed.items())]:
        missing = f"the edge-force method has no table for {_listed(names)}"
        notes.insert(0, f"Mixed method: {missing}, so elements give the flexibility.")
    return field, notes


def _out_of_range(shell: Shell, field: ElasticField, fineness: float) -> list[str]:
    """A cylinder's table is exact. No simple rule foretells the error of a sphere's, so it is measured."""
    spheres = [p.segment for p in field.pieces if isinstance(p.response, EdgeForces) and p.segment.curvature]
    if not spheres:
        return []
    exact, places = by_elements(shell, max(fineness, 1))[0], [piece.samples[0] for piece in field.pieces]
    ours, theirs = (np.concatenate(list(map(_quantities, each.pieces, places))) for each in (field, exact))
    peaks = np.abs(theirs).max(axis=0)
    for kind in (slice(0, 2), slice(2, None)):
        peaks[kind] = np.maximum(peaks[kind], LEAST_PEAK_SHARE * peaks[kind].max(axis=0))
    error = float(np.divide(np.abs(ours - theirs), peaks, out=0 * ours, where=peaks > 0).max())
    if error <= MOST_TABLE_ERROR:
        return []
    return [
        f"The edge-force method is out of its range on {_listed(repr(s.name) for s in spheres)}: it differs "
        f"from elements by up to {error:.1%} of a peak displacement or stress. Its table for a sphere needs "
        'a thin wall and a load that varies slowly. Use the method "elements".'
    ]


def _quantities(piece: SegmentState, s: Array) -> Array:
    """(n, 6, cases) the two displacements, then the stresses of the two forces and of the two moments."""
    thickness = piece.segment.section.thickness
    scales = np.array([1, 1, 1 / thickness, 1 / thickness, 6 / thickness**2, 6 / thickness**2])
    return piece.at(s)[:, [0, 1, 3, 4, 5, 6]] * scales[:, None]


def _why_no_closed_form(piece: SegmentState, field: ElasticField) -> str | None:
    """Why the closed forms that a piece was solved with do not hold for it."""
    if not isinstance(piece.response, EdgeForces):
        return None
    if piece in field.loaded_poles():
        return "a sphere with a force at its pole"
    (s, state), thickness = piece.samples, piece.segment.section.thickness
    bending = 6 * np.abs(piece.response.membrane_moments(s)).max(axis=(0, 1)) / thickness**2
    if (bending > MOST_BENDING_SHARE * np.abs(piece.faces(state)).max(axis=(0, 2, 3))).any():
        return "a sphere that its load bends away from the edges"
    return None


def by_membrane(shell: Shell, fineness: float) -> tuple[ElasticField, list[str]]:
    """Membrane theory, which fits the supports and the joints along the axis alone."""
    if level := [repr(segment.name) for segment in shell.segments if lies_level(segment)]:
        raise ModelError(
            f"Membrane theory does not hold for {_listed(level)}: where a meridian is horizontal away from "
            'the axis, the wall carries load by bending. Use the method "elements" or "edge_forces".'
        )
    field = _join_responses(shell, [Membrane(segment) for segment in shell.segments])
    reach = np.max([np.abs(piece.samples[1][:, [0, 3, 4]]).max(axis=0) for piece in field.pieces], axis=0)
    bent = [str(joint) for joint in shell.joints if not joint.pole and _bends(joint, field, reach)]
    if not bent:
        return field, []
    return field, [
        f"Membrane theory is out of its range near {_listed(bent)}, where the wall must bend to fit a "
        "support, a joint or a ring load. Its stresses there are wrong, and its first yield may be unsafe."
    ]


METHODS: dict[str, Callable[[Shell, float], tuple[ElasticField, list[str]]]] = {
    "elements": by_elements,
    "edge_forces": by_edge_forces,
    "membrane": by_membrane,
}


def _join_responses(shell: Shell, responses: Sequence[Response]) -> ElasticField:
    pieces = [SegmentState(*pair) for pair in zip(responses, join(responses, shell.joints), strict=True)]
    return ElasticField(pieces, shell.loading)


def _bends(joint: Joint, field: ElasticField, reach: Array) -> bool:
    """Whether the membranes at a joint part from each other or from a support, or leave a force on it."""
    meeting = [(field.pieces[index].segment, side) for index, side in joint.ends]
    decay = min(float(segment.decay(side * segment.length)) for segment, side in meeting)
    lever = np.array([[1], [1], [decay]])
    free = joint.freedoms(np.ones(3, dtype=bool))
    allowed = free @ free.T
    motions = np.array([field.pieces[index].ends[side, :3] for index, side in joint.ends])
    rigid = np.array([[[True], [True], [end not in joint.hinged]] for end in joint.ends])
    shared = allowed @ (motions * rigid).sum(axis=0) / np.maximum(rigid.sum(axis=0), 1)
    misfit = np.abs((motions - shared) * rigid * lever).max(axis=(0, 1))
    left = np.abs(allowed @ joint.unbalanced([piece.ends for piece in field.pieces]) / lever).max(axis=0)
    # A radial force f on each radian of a ring calls up a hoop force of about f / decay.
    parted, unbalanced = misfit > MOST_MISFIT * reach[0], left / decay > MOST_MISFIT * reach[1:].max(axis=0)
    return bool((parted | unbalanced).any())


def _listed(names: Iterable[str]) -> str:
    return in_words(dict.fromkeys(names))
