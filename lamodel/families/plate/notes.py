"""What a user should know before leaning on a plate's bounds."""

from __future__ import annotations

from lamodel.families.checks.idle import idle_notes
from lamodel.families.plate.discrete.fields import Deflection, Moments
from lamodel.families.plate.discrete.loads import loaded_by
from lamodel.families.plate.discrete.problem import PlateProblem
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model

BENDING_ONLY = (
    "The plate fails in bending only: shear and punching are not checked, at columns, under concentrated "
    "loads or anywhere else."
)


def notes(stress: Moments | None, mechanism: Deflection | None) -> list[str]:
    field = mechanism or stress
    if field is None:
        return []
    problem, found = field.problem, [BENDING_ONLY]
    if problem.allowances.any():
        safe, unsafe = 100 * problem.allowances.sum(axis=1)
        found.append(
            "Arcs are drawn as chords, and the fields prove their bounds for that polygon. The bracket is "
            f"widened by an estimate of what the chords change: {safe:.2g}% of the strength on the safe "
            f"side, and {unsafe:.2g}% on the other."
        )
    if any(support.kind == "pin" and support.place.is_patch for support in problem.model.supports):
        found.append(
            "A patch that cannot deflect cannot turn either, so model.pin clamps it as model.fix does, and "
            "its column must take the moment. For a column that takes none, pin a point, as in "
            "model.pin(body.at(x=2, y=3))."
        )
    return found + _mirrored_loads(problem) + idle_notes(problem.model, problem.mesh.outline)


def _mirrored_loads(problem: PlateProblem) -> list[str]:
    grid, mirrored = problem.grid, problem.supports.mirrored
    for action, multiples in problem.model.actions() if mirrored.any() else ():
        chosen = loaded_by(action, problem.model, grid)
        if multiples.any() and (chosen.edges[mirrored].any() or chosen.vertices[grid.ends[mirrored]].any()):
            return [
                "A point load or a line load lies on a mirror. It is the share of the part that is drawn: "
                "the whole plate carries it and its images."
            ]
    return []


def assumptions(model: Model, mesh: Mesh | None) -> list[str]:
    """What a plate's bounds take for granted. `mesh` tells whether there are curves."""
    said = [
        BENDING_ONLY,
        "The plate is thin and carries no force in its plane, so arching and membrane action are left out. "
        "Its sections turn as far as the mechanism needs, and its bars are fully anchored.",
        "Supports are rigid, and hold the plate down as well as up.",
    ]
    if mesh is None or (mesh.outline.curve >= 0).any():
        said.append(
            "Arcs, if any, are drawn as chords, and the bounds include an estimate of what that changes."
        )
    return said
