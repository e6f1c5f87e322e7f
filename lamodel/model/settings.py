"""The settings in which a model can be posed."""

from __future__ import annotations

from dataclasses import dataclass

from lamodel.criteria import states
from lamodel.criteria.states import StressState


@dataclass(frozen=True, eq=False)
class Setting:
    """The kind of problem that a model poses, such as plane strain. It compares equal to its name.

    Parameters
    ----------
    name : str
        The name that `Model` takes.
    dimension : int
        The number of coordinates, 2 or 3.
    family : str
        "solid", "frame", "shell", "plate" or a registered family, whose formulations and certificate it uses.
    state : StressState, optional
        The components of stress in a solid. With None, the default, bodies are members.
    revolved : bool, default False
        Whether x is a radius, so that a force is the total round the ring.
    plates : bool, default False
        Whether bodies are plane shapes with sections, loaded across their plane, and not members.
    """

    name: str
    dimension: int
    family: str  # a built-in or a registered one: whose formulations and certificate it uses
    state: StressState | None = None  # of stress in a solid
    revolved: bool = False  # x is the radius, and a force is the total round the ring
    plates: bool = False  # bodies are plane shapes in bending

    @property
    def members(self) -> bool:
        """Whether bodies are lines and arcs with sections."""
        return self.state is None and not self.plates

    @property
    def per_unit_length(self) -> bool:
        """Whether a force is for each unit of length out of the plane, as it is in plane strain."""
        return self.name == "plane_strain"

    @property
    def line_loads(self) -> bool:
        """Whether a pressure and a unit weight are for each unit of a member's length, as in a frame."""
        return self.members and not self.revolved

    @property
    def cells(self) -> str:
        """What its meshes are made of."""
        return "segments" if self.members else {2: "triangles", 3: "tetrahedra"}[self.dimension]

    def __eq__(self, other: object) -> bool:
        return self.name == getattr(other, "name", other)

    def __hash__(self) -> int:
        return hash(self.name)

    def __str__(self) -> str:
        return self.name


SETTINGS = {
    setting.name: setting
    for setting in (
        Setting("plane_strain", 2, "solid", states.PLANE_STRAIN),
        Setting("plane_stress", 2, "solid", states.PLANE_STRESS),
        Setting("axisymmetric", 2, "solid", states.AXISYMMETRIC, revolved=True),
        Setting("3d", 3, "solid", states.SPATIAL),
        Setting("shell", 2, "shell", revolved=True),
        Setting("frame", 2, "frame"),
        Setting("plate", 2, "plate", plates=True),
    )
}
