"""Models and meshes as JSON and arrays, and back.

A file names each record by a word of `RECORDS` and nothing else, so reading one runs no code that it chooses.
The words, and the names of each record's members, are the file format: a class may move or be renamed, but a
member that is renamed or removed needs a new version of the format.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import fields, is_dataclass
from functools import reduce
from typing import Any

import numpy as np

from lamodel import cones
from lamodel.arrays import Array
from lamodel.certificate.bounds import Certificate
from lamodel.criteria import (
    base,
    coulomb,
    hoek_brown,
    linear,
    mises,
    orthotropic,
    plates,
    power_law,
    sections,
    states,
    stored,
    ties,
)
from lamodel.errors import ModelError
from lamodel.families.certifiers import REGISTERED
from lamodel.meshing.mesh import ExtensionElements, Mesh
from lamodel.model import (
    actions,
    cracks,
    groundwater,
    imported,
    jointed,
    laws,
    outline,
    parts,
    patches,
    places,
    seepage,
    shapes,
    water,
)
from lamodel.model.model import Model
from lamodel.model.settings import Setting
from lamodel.result import Mark
from lamodel.table import Record

RECORDS: dict[str, type] = {
    "Model": Model,
    "Body": parts.Body,
    "Platen": parts.Platen,
    "Interface": parts.Interface,
    "Support": parts.Support,
    "Water": water.Water,
    "Groundwater": groundwater.Groundwater,
    "Aquifer": groundwater.Aquifer,
    "PoreRatio": groundwater.PoreRatio,
    "PressureGrid": groundwater.PressureGrid,
    "Seepage": groundwater.Seepage,
    "ComputedWater": groundwater.ComputedWater,
    "Patches": patches.Patches,
    "Head": seepage.Head,
    "SeepageFace": seepage.SeepageFace,
    "Cutoff": seepage.Cutoff,
    "Crack": cracks.Crack,
    "Line": shapes.Line,
    "Arc": shapes.Arc,
    "Polygon": shapes.Polygon,
    "Extrusion": shapes.Extrusion,
    "Boolean": shapes.Boolean,
    "Imported": imported.Imported,
    "MeshFile": imported.MeshFile,
    "Place": places.Place,
    "Part": places.Part,
    "Within": places.Within,
    "Along": places.Along,
    "Profile": places.Profile,
    "Around": places.Around,
    "Named": places.Named,
    "Inside": places.Inside,
    "Rigid": base.Rigid,
    "Tresca": coulomb.Tresca,
    "MohrCoulomb": coulomb.MohrCoulomb,
    "VonMises": mises.VonMises,
    "DruckerPrager": mises.DruckerPrager,
    "Orthotropic": orthotropic.Orthotropic,
    "HoekBrown": hoek_brown.HoekBrown,
    "PowerLaw": power_law.PowerLaw,
    "Jointed": jointed.Jointed,
    "BeamSection": sections.BeamSection,
    "ShellSection": sections.ShellSection,
    "PlateSection": plates.PlateSection,
    "Tie": ties.Tie,
    "Linear": linear.Linear,
    "Stored": stored.Stored,
    "State": states.StressState,
    "ConicSet": cones.ConicSet,
    "Cone": cones.Cone,
    "Bonded": laws.Bonded,
    "Smooth": laws.Smooth,
    "Friction": laws.Friction,
    "Embedded": laws.Embedded,
    "Pressure": actions.Pressure,
    "Traction": actions.Traction,
    "Hydrostatic": actions.Hydrostatic,
    "Force": actions.Force,
    "Moment": actions.Moment,
    "Gravity": actions.Gravity,
    "Seismic": actions.Seismic,
    "Outline": outline.Outline,
    "Mesh": Mesh,
    "Zones": ExtensionElements,
    "Certificate": Certificate,
    "Mark": Mark,
}
"""Each class by its tag in the file."""

SHARED: tuple[type, ...] = (Model, parts.Body, parts.Platen, imported.MeshFile, Mesh, outline.Outline)
SHARED += (ExtensionElements, groundwater.PressureGrid, groundwater.ComputedWater, patches.Patches)
"""Records that stand once, under "objects", and are referred to by name."""

UNSAVED: dict[type, tuple[str, ...]] = {
    Mesh: ("parent", "parent_cell", "moved"),
    imported.MeshFile: ("unusable",),
}


def records() -> dict[str, type]:
    """`RECORDS`, and those of the families that have been registered."""
    return {tag: kind for own in REGISTERED.values() for tag, kind in own.records.items()} | RECORDS


def _is_built_in(criterion: base.Criterion) -> bool:
    """Whether a criterion, and each that it is built on, is one of ours."""
    inner = [value for value in vars(criterion).values() if isinstance(value, base.Criterion)]
    return type(criterion) in records().values() and all(map(_is_built_in, inner))


class Encoder:
    """Call it on each value, with the name that the value's arrays are to start with."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self._tags = {kind: tag for tag, kind in records().items()}
        self.objects: Record = {}
        self.arrays: dict[str, Array] = {}
        self._named: dict[object, str] = {}
        self._counts: Counter[str] = Counter()

    def __call__(self, value: object, name: str) -> object:
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, float) and not math.isfinite(value):
            return {"float": str(value)}
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, np.ndarray):
            self.arrays[f"{name}.npy"] = value
            return {"array": f"{name}.npy"}
        if isinstance(value, list | tuple):
            return [self(item, f"{name}/{index}") for index, item in enumerate(value)]
        if isinstance(value, dict):
            return {"entries": {key: self(value[key], f"{name}/{index}") for index, key in enumerate(value)}}
        if isinstance(value, Setting):
            return value.name
        if isinstance(value, SHARED):
            return {"object": self._shared(value)}
        return self._record(value, name)

    def _shared(self, value: object) -> str:
        if value not in self._named:
            word = next(self._tags[kind] for kind in SHARED if isinstance(value, kind)).lower()
            self._counts[word] += 1
            name = self._named[value] = f"{word}{self._counts[word]}"
            self.objects[name] = self._record(value, name)
        return self._named[value]

    def _record(self, value: Any, name: str) -> Record:
        if isinstance(value, base.Criterion) and not _is_built_in(value) and (state := self.setting.state):
            label = repr(value) if is_dataclass(value) else type(value).__name__
            value = stored.Stored(label, state, value.domain(state))
        kind = Model if isinstance(value, Model) else type(value)
        if kind not in self._tags:
            raise ModelError(
                f"A result file cannot hold a {kind.__name__}, which is not one of lamodel's own."
            )
        if isinstance(value, shapes.Boolean):  # as a list, for a plate may have a thousand holes
            first, steps = value.chain()
            members = {"first": first, "steps": [(step.operation, step.second) for step in steps]}
        else:
            kept = [f for f in fields(kind) if f.init and f.name not in UNSAVED.get(kind, ())]
            members = {f.metadata.get("tag", f.name): getattr(value, f.name) for f in kept}
        if isinstance(where := members.get("where"), str):  # the folders are the writer's own business
            members["where"] = re.split(r"[/\\]", where)[-1]
        encoded = {key: self(item, f"{name}/{key}") for key, item in members.items()}
        return {"type": self._tags[kind]} | encoded


class Decoder:
    """The inverse of `Encoder`. Lists come back as tuples."""

    def __init__(self, objects: Record, arrays: dict[str, Array]) -> None:
        self.objects, self.arrays = objects, arrays
        self._made: dict[str, object] = {}

    def __call__(self, value: object) -> Any:
        match value:
            case list():
                return tuple(map(self, value))
            case {"type": str(word), **members}:
                return self._record(word, {str(name): self(item) for name, item in members.items()})
            case {"float": text}:
                return float(text)
            case {"array": name}:
                return self.arrays[name]
            case {"entries": entries}:
                return {key: self(item) for key, item in entries.items()}
            case {"object": name}:
                if name not in self._made:
                    self._made[name] = self(self.objects[name])
                return self._made[name]
            case dict():
                raise ModelError(f"It is damaged: it has a record of no type, with {', '.join(value)}.")
        return value

    def _record(self, word: str, members: Record) -> object:
        if word not in (known := records()):
            raise ModelError(
                f"It has a record of the type {word!r}, which this lamodel does not know. "
                "Upgrade lamodel, or register the family that wrote it."
            )
        if word == "Boolean":
            first, steps = members["first"], members["steps"]
            return reduce(lambda shape, step: shapes.Boolean(step[0], shape, step[1]), steps, first)
        if word != "Model":
            return known[word](**members)
        model = Model(members.pop("name"), members.pop("setting"))
        names = {f.metadata.get("tag", f.name): f.name for f in fields(Model)}
        for tag, member in members.items():
            name = names[tag]
            vars(model)[name] = list(member) if isinstance(vars(model)[name], list) else member
        for listed in (model.bodies, model.members, model.platens):
            if [part.index for part in listed] != list(range(len(listed))):
                raise ModelError("It is damaged: its bodies or platens are out of order.")
        return model
