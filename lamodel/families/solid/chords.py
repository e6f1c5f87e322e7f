"""What a curved member owes to its chords: its axial force bends each, as it would not bend the true arc."""

from __future__ import annotations

import numpy as np

from lamodel.families.solid.certificate.members import MemberCheck
from lamodel.families.solid.discrete.fields import Mechanism, StressField
from lamodel.model.shapes import Arc

LEAST_BENDING = 0.02
"""The chords matter once they take this share of the plastic moment..."""

LEAST_YIELD = 1e-3
"""...of a member that turns or stretches by this share of the greatest speed."""


def chord_notes(stress: StressField, mechanism: Mechanism) -> list[str]:
    """A sentence on the arc that its chords bend most, among those that yield."""
    members, moving = stress.problem.members, mechanism.problem.members
    if members is None or moving is None or not stress.members.size:
        return []
    nodes = mechanism.nodes[mechanism.problem.attachments[moving]]
    powers = MemberCheck(mechanism.problem, moving).powers(nodes)[0]
    chain, found = members.chain, []
    for body in (body for body in chain.model.bodies if isinstance(body.shape, Arc)):
        assert isinstance(body.shape, Arc)
        own, (force, moment) = chain.mesh.body == body.index, body.criterion.capacities
        least = LEAST_YIELD * np.abs(nodes[:, :2]).max() * min(force, moment / body.shape.length)
        if powers[moving.chain.mesh.body == body.index].sum() > least > 0:
            offsets = chain.lengths[own] ** 2 / (16 * body.shape.radius)  # half of each chord's rise
            bending = np.abs(stress.members[own, :, 0]).max(axis=1) * offsets
            found.append((float(bending.max() / moment), body.name))
    share, name = max(found, default=(0.0, ""))
    note = (
        f"The arc {name!r} is taken as chords, which its axial force bends by up to {share:.0%} of its "
        "plastic moment. The bounds are for those chords, and the true arc may well be stronger. For shorter "
        "ones, draw it as more arcs: that share falls as the square of their length."
    )
    return [note] if share > LEAST_BENDING else []
