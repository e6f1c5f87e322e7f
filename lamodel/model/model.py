"""The model that a user writes. It only describes: it holds no mesh, solver or programme."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lamodel.arrays import Array, Vector
from lamodel.criteria.base import Criterion, Section
from lamodel.display import Displayed
from lamodel.errors import ModelError, caller, check_choice, check_number, check_vector
from lamodel.model.actions import Action, Hydrostatic
from lamodel.model.laws import Law
from lamodel.model.outline import Outline
from lamodel.model.parts import FREEDOMS, Body, Interface, Platen, Support, freedoms
from lamodel.model.places import Part, Place
from lamodel.model.pore_pressure import PorePressure
from lamodel.model.settings import SETTINGS, Setting
from lamodel.model.shapes import Member, Point, Shape
from lamodel.model.water import Water, ordered


@dataclass(eq=False, repr=False, init=False)
class Model(Displayed):
    """Bodies, interfaces, supports and loads in one setting."""

    name: str
    setting: Setting
    bodies: list[Body]
    platens: list[Platen]
    interfaces: list[Interface]
    supports: list[Support]
    hinges: list[Place]
    loads: dict[str, tuple[Action, ...]]
    permanents: list[Action]
    groundwater: PorePressure | None = field(metadata={"tag": "water_line"})
    factors: dict[str, tuple[float, float]] = field(default_factory=dict)  # a load's held and variable parts

    def __init__(self, name: str, setting: str | Setting = "plane_strain") -> None:
        self.name = _name(name, "A model")
        self.setting = SETTINGS[check_choice(getattr(setting, "name", setting), "The setting", SETTINGS)]
        self.bodies, self.platens, self.interfaces, self.supports, self.hinges = [], [], [], [], []
        self.loads, self.permanents, self.groundwater, self.factors = {}, [], None, {}

    def body(
        self,
        name: str,
        shape: Shape | Member,
        criterion: Criterion | Section,
        unit_weight: float = 0.0,
        *,
        saturated_weight: float | None = None,
        thickness: float | None = None,
    ) -> Body:
        """Add a body. `saturated_weight` holds below the water line; `thickness` is for plane stress."""
        self._check_new(name)
        self._check_material(name, shape, criterion)
        if thickness is not None and self.setting != "plane_stress":
            raise ModelError(f"The body {name!r} has a thickness, which only 'plane_stress' takes.")
        weight = check_number(unit_weight, f"The unit weight of {name!r}", least=0)
        if saturated_weight is not None:
            saturated_weight = check_number(saturated_weight, f"The saturated weight of {name!r}", least=0)
        depth = 1.0 if thickness is None else check_number(thickness, f"The thickness of {name!r}", above=0)
        index, dimension, where = len(self.bodies), self.setting.dimension, caller()
        body = Body(index, name, shape, criterion, dimension, weight, saturated_weight, depth, where)
        self.bodies.append(body)
        return body

    def rigid(self, name: str, place: Place, moves: str | Sequence[str] | None = None) -> Platen:
        """Add a weightless rigid platen on a boundary. `moves` restricts it, as in "y" or "x rotation"."""
        self._check_new(name)
        self._require_solid("model.rigid")
        possible = ("y",) if self.setting.revolved else ("x", "y", "rz")
        free = freedoms(moves, FREEDOMS if self.setting.dimension == 3 else possible, name)
        self._check_place(place, "model.rigid")
        self.platens.append(Platen(len(self.platens), name, place, free, caller()))
        return self.platens[-1]

    def interface(self, a: Body | Platen, b: Body | Platen, law: Law) -> None:
        """Set the law where two bodies, or a body and a platen, touch."""
        self._require_solid("model.interface")
        a, b = (b, a) if isinstance(a, Platen) else (a, b)
        if not isinstance(a, Body) or not isinstance(b, Body | Platen):
            raise ModelError(f"An interface joins a body to a body or a platen, not {a!r} to {b!r}.")
        self._check_owner(a)
        self._check_owner(b)
        if a.name == b.name:
            raise ModelError(
                f"An interface needs two sides, but both are {a.name!r}. Split it in two bodies."
            )
        if not isinstance(law, Law):
            raise ModelError(f"An interface's law is Bonded(), Smooth() or Friction(...), not {law!r}.")
        if any({old.a.name, old.b.name} == {a.name, b.name} for old in self.interfaces):
            raise ModelError(f"{a.name!r} and {b.name!r} already have an interface. Keep one of the two.")
        self.interfaces.append(Interface(a, b, law, caller()))

    def fix(self, place: Place | Platen) -> None:
        """Hold a boundary still, or clamp a member or a platen."""
        self._support("fix", place, keeps=())

    def pin(self, place: Place | Platen) -> None:
        """Hold a member or a platen in place and let it turn. On a solid's boundary it is `fix`."""
        self._support("pin", place, keeps=("rx", "ry", "rz"))

    def roller(self, place: Place, normal: Vector | None = None, *, turns: bool = True) -> None:
        """Let a boundary slide along itself alone.

        Under a member, `normal` is the direction held, and with `turns` False it is a sliding clamp.
        """
        if (normal is not None or not turns) and not self.setting.members:
            raise ModelError("A roller on a solid holds the boundary's own normal. Give it the place alone.")
        if not isinstance(turns, bool | np.bool_):
            raise ModelError(f"turns must be True or False, not {turns!r}.")
        held = _direction((0, 1) if normal is None else normal, "a roller")
        self._support("roller" if turns else "guide", place, normal=held if self.setting.members else None)

    def symmetry(self, place: Place, normal: Vector | None = None) -> None:
        """The model is mirrored here. It also binds any platen that touches it.

        In a frame, `normal` is the direction square to the mirror: (1, 0) for an upright one.
        """
        if normal is not None and self.setting != "frame":
            raise ModelError("Only a frame's mirror takes a normal. Give model.symmetry the place alone.")
        self._support("symmetry", place, normal=None if normal is None else _direction(normal, "a mirror"))

    def hinge(self, place: Place) -> None:
        """Pin the members that the place names at those points, so that they carry no moment there."""
        if not self.setting.members:
            raise ModelError("model.hinge is for frames and shells. Between solids, use model.interface.")
        self.hinges.append(self._check_place(place, "model.hinge"))

    def unbounded(self, place: Place) -> None:
        """The ground goes on for ever beyond this boundary, with the surface and the loads that reach it."""
        self._require_solid("model.unbounded")
        self._support("unbounded", place)

    def load(self, name: str, *actions: Action) -> None:
        """Add a named load, which the load factor multiplies."""
        if isinstance(name, Action):
            raise ModelError('A load starts with its name, as in model.load("V", la.Force(...)).')
        if _name(name, "A load") in self.loads:
            raise ModelError(f"There is already a load named {name!r}. List all its actions in one call.")
        self.loads[name] = self._check_actions(actions, f"The load {name!r}")

    def permanent(self, *actions: Action) -> None:
        """Add actions that the load factor does not multiply."""
        self.permanents.extend(self._check_actions(actions, "model.permanent"))

    def water(self, points: Iterable[Vector], unit_weight: float = 9.81) -> None:
        """Set the piezometric line by (x, height) points. It may step vertically.

        Beyond its ends it is level, but it runs straight on along an endless slope.
        """
        self._require_solid("model.water")
        if self.groundwater is not None:
            raise ModelError("The model already has a water line. Join the two into one.")
        weight = check_number(unit_weight, "The unit weight of water", above=0)
        self.groundwater = Water(ordered(points), weight, caller(), beyond=None)

    @property
    def water_line(self) -> Water | None:
        """The piezometric line that `water` set, or None. `groundwater` is the pore pressure of any kind."""
        return self.groundwater if isinstance(self.groundwater, Water) else None

    @water_line.setter
    def water_line(self, line: Water | None) -> None:
        self.groundwater = line

    def combination(self, variable: Mapping[str, float], held: Mapping[str, float] | None = None) -> Model:
        """A copy in which each load is `held[name] + load factor * variable[name]` times itself."""
        held = held or {}
        for name, multiple in (*variable.items(), *held.items()):
            check_choice(name, "The name of a load", self.loads)
            check_number(multiple, f"The multiple of the load {name!r}")
        other = self.copy()
        other.factors = {n: (float(held.get(n, 0)), float(variable.get(n, 0))) for n in self.loads}
        return other

    def all_variable(self) -> Model:
        """A copy in which the load factor multiplies every action, and the pressure of the water too."""
        other = self.copy()
        other.permanents, other.factors = [], {}
        other.loads = {"permanent": tuple(self.permanents)} if self.permanents else {}
        for name, actions in self.loads.items():
            other.loads[f"load {name}"] = actions
            other.factors[f"load {name}"] = (0.0, sum(self.factors.get(name, (0.0, 1.0))))
        other.groundwater = self.groundwater and self.groundwater.as_variable()
        return other

    def weakened(self, divisor: float) -> Model:
        """A copy with c and tan(phi) divided, in every body and interface."""
        check_number(divisor, "The divisor of the strength", above=0)
        other = self.copy()
        other.bodies = [replace(body, criterion=body.criterion.weakened(divisor)) for body in self.bodies]
        other.interfaces = [replace(old, law=old.law.weakened(divisor)) for old in self.interfaces]
        return other

    def copy(self) -> Model:
        """A model that later changes to this one do not reach."""
        other = Model(self.name, self.setting)
        vars(other).update({k: v.copy() if isinstance(v, list | dict) else v for k, v in vars(self).items()})
        return other

    def actions(self) -> Iterator[tuple[Action, Array]]:
        """Each action, with its permanent multiple and the multiple that the load factor scales."""
        for action in self.permanents:
            yield action, np.array([1.0, 0.0])
        for name, actions in self.loads.items():
            for action in actions:
                yield action, np.array(self.factors.get(name, (0.0, 1.0)))

    def places(self) -> list[Place]:
        """Every place that the model uses."""
        loaded = [action.on for action, _ in self.actions() if isinstance(action.on, Place)]
        return [*(s.place for s in self.supports), *(p.place for p in self.platens), *self.hinges, *loaded]

    def levels(self) -> list[tuple[Place, float]]:
        """Places that must be split at a height, because a liquid ends there."""
        liquids = [action for action, _ in self.actions() if isinstance(action, Hydrostatic)]
        return [(action.place, action.level) for action in liquids if isinstance(action.place, Place)]

    def inner_lines(self) -> list[Array]:
        """Broken lines of (x, height) that the mesh follows, to keep pore pressure linear in each cell."""
        if self.groundwater is None:
            return []
        bounds = np.array([body.shape.bounds for body in self.bodies])
        low, high = bounds[:, 0].min(axis=0), bounds[:, 1].max(axis=0)
        return [chain for line in self.groundwater.lines for chain in line.chains(low, high)]

    def signature(self, outline: Outline) -> Array:
        """(pieces,) labels that are equal where the boundary conditions are, and 0 where there is none."""
        marks = {kind: np.zeros(len(outline.bodies), dtype=bool) for kind in (s.kind for s in self.supports)}
        for support in self.supports:
            marks[support.kind] |= support.place.pieces(outline)
        others = [place.pieces(outline) for place in self.places()[len(self.supports) :]]
        table = np.array([np.zeros(len(outline.bodies), dtype=bool), *marks.values(), *others]).T
        return np.unique(np.vstack([table[:1] & False, table]), axis=0, return_inverse=True)[1].ravel()[1:]

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {self.setting}, bodies {[body.name for body in self.bodies]}>"

    def _support(
        self,
        kind: str,
        place: Place | Platen,
        keeps: Sequence[str] | None = None,
        normal: Point | None = None,
    ) -> None:
        if isinstance(place, Platen) and keeps is not None:
            self._check_owner(place)
            old = self.platens[place.index]
            self.platens[place.index] = replace(old, moves=tuple(f for f in old.moves if f in keeps))
        else:
            self.supports.append(Support(kind, self._check_place(place, f"model.{kind}"), normal, caller()))

    def _check_place(self, place: object, verb: str) -> Place:
        if not isinstance(place, Place):
            raise ModelError(f"{verb} takes a place, such as soil.at(y=0), not {place!r}.")
        self._check_owner(place)
        return place

    def _check_owner(self, thing: Place | Body | Platen) -> None:
        known: Sequence[Body | Platen] = self.platens if isinstance(thing, Platen) else self.bodies
        for part in thing.parts if isinstance(thing, Place) else [thing]:
            index = part.body if isinstance(part, Part) else part.index
            if index >= len(known) or known[index].name != part.name:
                raise ModelError(f"{part.name!r} belongs to another model, not to {self.name!r}.")

    def _check_actions(self, actions: tuple[Action, ...], owner: str) -> tuple[Action, ...]:
        if not actions:
            raise ModelError(f"{owner} needs at least one action, such as la.Pressure(place, 1).")
        for action in actions:
            if not isinstance(action, Action):
                hint = " Call it: add ()." if isinstance(action, type) else ""
                raise ModelError(f"{owner} takes actions such as la.Gravity(), not {action!r}.{hint}")
            if action.on is not None:
                self._check_owner(action.on)
        return actions

    def _check_new(self, name: str) -> None:
        taken = [body.name for body in self.bodies] + [platen.name for platen in self.platens]
        if _name(name, "A body or a platen") in taken:
            raise ModelError(f"The name {name!r} is taken. Each body and platen needs its own.")

    def _require_solid(self, verb: str) -> None:
        if self.setting.members:
            raise ModelError(f"{verb} is for solids; the setting {self.setting.name!r} has only members.")

    def _check_material(self, name: str, shape: object, criterion: object) -> None:
        setting = self.setting
        if setting.state is None:
            if not isinstance(shape, Member):
                raise ModelError(f"In a {setting}, the body {name!r} must be a la.line or a la.arc.")
            if not isinstance(criterion, Section) or criterion.setting != setting.name:
                sections = {"shell": "la.ShellSection", "frame": "la.BeamSection"}
                wanted = sections.get(setting.name, "section of its own")
                raise ModelError(f"In a {setting}, the body {name!r} takes a {wanted}, not {criterion!r}.")
            return
        if not isinstance(shape, Shape) or shape.dimension != setting.dimension:
            wanted = "la.box or la.extrude" if setting.dimension == 3 else "la.rectangle or la.polygon"
            raise ModelError(f"In {setting.name!r}, the body {name!r} needs a shape such as {wanted}.")
        if not isinstance(criterion, Criterion):
            raise ModelError(f"The body {name!r} needs a criterion such as la.Tresca(c), not {criterion!r}.")
        try:
            criterion.check(setting.state)
        except ModelError as error:
            raise ModelError(f"The body {name!r}: {error.message}") from None


def _direction(normal: Vector, owner: str) -> tuple[float, ...]:
    direction = check_vector(normal, f"The normal of {owner}", (2,))
    if not any(direction):
        raise ModelError(f"The normal of {owner} is a direction and cannot be zero.")
    return direction


def _name(value: object, owner: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ModelError(f"{owner} needs a name in quotes first, not {value!r}.")
    return value
