"""The model that a user writes. It only describes: it holds no mesh, solver or programme."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from lamodel.arrays import Vector
from lamodel.criteria.base import Criterion, Section
from lamodel.errors import ModelError, caller, check_choice, check_number
from lamodel.model.actions import Action
from lamodel.model.bearing_plates import bearing_plate
from lamodel.model.ground import Ground, GroundVerb
from lamodel.model.interfaces import with_interface
from lamodel.model.laws import Law
from lamodel.model.members import check_member, check_sides, is_member
from lamodel.model.parts import FREEDOMS, Body, Platen, freedoms
from lamodel.model.places import Place
from lamodel.model.seepage import checked_permeability
from lamodel.model.settings import SETTINGS, Setting
from lamodel.model.shapes import Member, Shape
from lamodel.model.variables import VariableVerbs
from lamodel.model.water_verbs import WaterVerbs
from lamodel.variables import sampled


class Model(GroundVerb, WaterVerbs, VariableVerbs):
    """Bodies, interfaces, supports and loads in one setting. It holds no mesh and no solver.

    Any consistent units will do. Tension is positive, angles are in degrees, and up is the last coordinate. A
    boundary that nothing names is free, and bodies that touch are bonded.

    Parameters
    ----------
    name : str
        The title of its plots and reports.
    setting : str or Setting, default "plane_strain"
        "plane_strain", "plane_stress", "axisymmetric", "3d", "shell", "frame", "plate" or a registered one.

    Examples
    --------
    A block of clay in simple compression collapses at a pressure of 2c:

    >>> model = la.Model("Block", "plane_strain")
    >>> clay = model.body("clay", la.rectangle((0, 0), (1, 1)), la.Tresca(c=10))
    >>> model.roller(clay.at(x=0) | clay.at(y=0))
    >>> model.load("p", la.Pressure(clay.at(y=1), 1))
    >>> result = la.solve(model, mesh=la.mesh(model, elements=8))
    >>> print(f"{result.lower:.2f} {result.upper:.2f}")
    20.00 20.00
    """

    def __init__(self, name: str, setting: str | Setting = "plane_strain") -> None:
        self.name = _name(name, "A model")
        self.setting = SETTINGS[check_choice(getattr(setting, "name", setting), "The setting", SETTINGS)]
        self.bodies, self.platens, self.interfaces, self.supports, self.hinges = [], [], [], [], []
        self.loads, self.permanents, self.groundwater, self.factors = {}, [], None, {}
        self.unreduced_zones, self.cracks = [], []
        self.variables, self.cost, self.cases = {}, None, {}
        self.members, self.member_supports, self.member_interfaces = [], [], []

    def body(
        self,
        name: str,
        shape: Shape | Member,
        criterion: Criterion | Section,
        unit_weight: float = 0.0,
        *,
        saturated_weight: float | None = None,
        thickness: float | None = None,
        permeability: float | Vector | None = None,
        spacing: float = 1.0,
    ) -> Body:
        """Add a body. Bodies must not overlap, but in plane strain a member may run through solids.

        Parameters
        ----------
        name : str
            A name that no other body or platen has.
        shape : Shape or Member
            The region that it fills; for a member, a line or an arc.
        criterion : Criterion or Section
            Its strength; for a member or a plate, a section.
        unit_weight : float, default 0
            In force per volume; for a beam, per length; for a plate, per area. It acts through `Gravity` and
            `Seismic`.
        saturated_weight : float, optional
            The unit weight of a solid below the water line; by default, `unit_weight`.
        thickness : float, optional
            In plane stress only, where it is 1 by default.
        permeability : float or (float, float), optional
            For `seepage`, in length per time: k, or (kx, ky). With 0 the body is tight.
        spacing : float, default 1
            Of a row of members in plane strain, out of the plane. It divides the strength of the member and
            its `Embedded` law. Loads, and `unit_weight`, stay for each unit of length out of the plane.

        Returns
        -------
        Body
            Its methods pick places on its boundary.
        """
        self._check_new(name)
        if not (member := is_member(self, name, shape, criterion)):
            self._check_material(name, shape, criterion)
        if thickness is not None and self.setting != "plane_stress":
            hint = " A plate's unit_weight is for each unit of its area." * self.setting.plates
            raise ModelError(f"The body {name!r} has a thickness, which only 'plane_stress' takes.{hint}")
        weight = check_number(unit_weight, f"The unit weight of {name!r}", least=0)
        if saturated_weight is not None:
            saturated_weight = check_number(saturated_weight, f"The saturated weight of {name!r}", least=0)
        depth = 1.0 if thickness is None else check_number(thickness, f"The thickness of {name!r}", above=0)
        index, dimension, where = (
            len(self.members if member else self.bodies),
            self.setting.dimension,
            caller(),
        )
        body = Body(index, name, shape, criterion, dimension, weight, saturated_weight, depth, where)
        spacing = check_number(spacing, f"The spacing of {name!r}", above=0)
        body = replace(body, permeability=checked_permeability(permeability, name), spacing=spacing)
        check_member(body := replace(body, member=member))
        (self.members.append if member else self._add)(body)
        return body

    def bearing_plate(
        self, member: Body, width: float, section: Section | None = None, *, end: str = "start"
    ) -> Body:
        """Add a short beam across an end of a nail or an anchor, for the ground takes no force at a point.

        It lies along the face of the ground if the end is on one, and otherwise square to the member, as a
        deadman does. It is bonded to the ground, unless an interface says otherwise.

        Parameters
        ----------
        member : Body
            A member in plane strain.
        width : float
            Of the plate, which runs on out of the plane. For a row, give one plate's area over the spacing.
        section : BeamSection, optional
            For each unit of length out of the plane. By default the member cannot bend the plate.
        end : {"start", "end"}, default "start"
            The end of the member, as it was drawn.

        Returns
        -------
        Body
            The plate, which is a member named after its own.

        Examples
        --------
        >>> model = la.Model("Nail", "plane_strain")
        >>> clay = model.body("clay", la.rectangle((0, 0), (10, 5)), la.Tresca(30))
        >>> nail = model.body("nail", la.line((0, 3), (6, 2)), la.Tie(150), spacing=1.5)
        >>> model.interface(clay, nail, la.Embedded(axial=20))
        >>> model.bearing_plate(nail, width=0.4)
        <Body 'nail plate'>
        """
        plate = self.body(*bearing_plate(self, member, width, section, end))
        if section is None:  # it is to stay stronger than its member
            self.unreduced(plate)
        return plate

    def rigid(self, name: str, place: Place, moves: str | Sequence[str] | None = None) -> Platen:
        """Add a weightless rigid platen, such as a footing. It is bonded unless an interface says otherwise.

        Parameters
        ----------
        name : str
            A name that no other body or platen has.
        place : Place
            The outer boundary that it touches.
        moves : str or sequence of str, optional
            Its freedoms, as in "y", "xy" or "x rotation". By default it has all that the setting allows.

        Returns
        -------
        Platen
        """
        self._check_new(name)
        self._require_solid("model.rigid")
        possible = ("y",) if self.setting.revolved else ("x", "y", "rz")
        free = freedoms(moves, FREEDOMS if self.setting.dimension == 3 else possible, name)
        place = self._check_solid_place(place, "model.rigid")
        self.platens.append(Platen(len(self.platens), name, place, free, caller()))
        return self.platens[-1]

    def interface(self, a: Body | Ground | Platen, b: Body | Ground | Platen, law: Law) -> None:
        """Set the law where a solid touches another, a member or a platen.

        Parameters
        ----------
        a, b : Body, Ground or Platen
            The two sides, of which at most one is a platen or a member. A ground stands for each of its
            layers that has no interface of its own with the other side.
        law : Law
            `Bonded`, `Smooth` or `Friction`. The weakest of the law and the two materials governs.
            Under these a member is a sheet, which parts the ground; under `Embedded` it is one of a row.
        """
        self._require_solid("model.interface")
        if isinstance(a, Platen) or (isinstance(a, Body) and a.member and not isinstance(b, Platen)):
            a, b = b, a
        if not isinstance(a, Body | Ground) or not isinstance(b, Body | Ground | Platen):
            raise ModelError(f"An interface joins a body to a body or a platen, not {a!r} to {b!r}.")
        if isinstance(b, Platen):
            self._check_owner(b)
        if not isinstance(law, Law):
            raise ModelError(f"An interface's law is Bonded(), Smooth() or Friction(...), not {law!r}.")
        check_sides(a, b, law)
        known = self.member_interfaces if isinstance(b, Body) and b.member else self.interfaces
        known[:] = with_interface(self, known, a, b, law)

    def load(self, name: str, *actions: Action) -> None:
        """Add a variable load, which the load factor multiplies.

        Parameters
        ----------
        name : str
            A name that no other load has.
        *actions : Action
            At least one, such as `Pressure` or `Force`.
        """
        if isinstance(name, Action):
            raise ModelError('A load starts with its name, as in model.load("V", la.Force(...)).')
        if _name(name, "A load") in self.loads:
            raise ModelError(f"There is already a load named {name!r}. List all its actions in one call.")
        self.loads[name] = self._check_actions(actions, f"The load {name!r}")

    def permanent(self, *actions: Action) -> None:
        """Add actions that the load factor does not multiply.

        Parameters
        ----------
        *actions : Action
            At least one, such as `Gravity`.
        """
        self.permanents.extend(self._check_actions(actions, "model.permanent"))

    def __repr__(self) -> str:
        names = [body.name for body in (*self.bodies, *self.members)]
        return f"<Model {self.name!r}: {self.setting}, bodies {names}>"

    def _check_actions(self, actions: tuple[Action, ...], owner: str) -> tuple[Action, ...]:
        if not actions:
            raise ModelError(f"{owner} needs at least one action, such as la.Pressure(place, 1).")
        for action in actions:
            if not isinstance(action, Action):
                hint = " Call it: add ()." if isinstance(action, type) else ""
                raise ModelError(f"{owner} takes actions such as la.Gravity(), not {action!r}.{hint}")
            if action.on is not None:
                self._check_owner(action.on)
        return self._on_all_parts(actions)

    def _check_new(self, name: str) -> None:
        taken = [body.name for body in self.bodies + self.members] + [platen.name for platen in self.platens]
        if _name(name, "A body or a platen") in taken:
            raise ModelError(f"The name {name!r} is taken. Each body and platen needs its own.")

    def _check_material(self, name: str, shape: object, criterion: object) -> None:
        setting = self.setting
        if setting.state is None:
            if setting.plates and not (isinstance(shape, Shape) and shape.dimension == 2):
                raise ModelError(f"In a {setting}, the body {name!r} needs a plane shape, as la.rectangle.")
            if setting.members and not isinstance(shape, Member):
                raise ModelError(f"In a {setting}, the body {name!r} must be a la.line or a la.arc.")
            if not isinstance(criterion, Section) or criterion.setting != setting.name:
                sections = {"shell": "la.ShellSection", "frame": "la.BeamSection", "plate": "la.PlateSection"}
                wanted = sections.get(setting.name, "section of its own")
                raise ModelError(f"In a {setting}, the body {name!r} takes a {wanted}, not {criterion!r}.")
            return
        if not isinstance(shape, Shape) or shape.dimension != setting.dimension:
            wanted = "la.box or la.extrude" if setting.dimension == 3 else "la.rectangle or la.polygon"
            raise ModelError(f"In {setting.name!r}, the body {name!r} needs a shape such as {wanted}.")
        if not isinstance(criterion, Criterion):
            raise ModelError(f"The body {name!r} needs a criterion such as la.Tresca(c), not {criterion!r}.")
        try:
            sampled(criterion).check(setting.state)
        except ModelError as error:
            raise ModelError(f"The body {name!r}: {error.message}") from None


def _name(value: object, owner: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ModelError(f"{owner} needs a name in quotes first, not {value!r}.")
    return value
