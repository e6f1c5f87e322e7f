"""The family of each setting, and the way to add one."""

from __future__ import annotations

from typing import cast

from lamodel.errors import ModelError
from lamodel.families.base import AnyFamily, Family
from lamodel.families.base_certifier import M, P, S
from lamodel.families.certifiers import REGISTERED
from lamodel.meshing.mesh import Mesh
from lamodel.model.model import Model
from lamodel.model.settings import SETTINGS, Setting

_BUILT_IN = frozenset(name for setting in SETTINGS.values() for name in (setting.name, setting.family))


def register_family(setting: Setting, family: Family[P, S, M]) -> None:
    """Add a kind of structure, by which ``la.Model(name, setting.name)`` is solved, plotted and verified.

    A process that reads or verifies its result files must register it too.

    Parameters
    ----------
    setting : Setting
        The new setting. Its `name` and its `family` must not be those of a built-in one.
    family : Family
        An instance of your subclass of `Family`.
    """
    if not (isinstance(setting, Setting) and isinstance(family, Family)):
        raise ModelError(
            f"register_family takes a la.Setting and a la.Family, not {setting!r} and {family!r}."
        )
    if taken := _BUILT_IN & {setting.name, setting.family}:
        raise ModelError(f"The name {min(taken)!r} belongs to a built-in setting or family. Choose another.")
    SETTINGS[setting.name], REGISTERED[setting.family] = setting, cast(AnyFamily, family)


def family_of(model: Model) -> AnyFamily:
    """The family of a model's setting."""
    return _named(model.setting.family)


def family_of_mesh(mesh: Mesh) -> AnyFamily:
    """The family that can draw a mesh which has no model."""
    return _named("frame" if mesh.cells.shape[1] == 2 else "solid")


def _named(name: str) -> AnyFamily:
    """Each built-in family is imported when it is first needed."""
    if name in REGISTERED:
        return cast(AnyFamily, REGISTERED[name])
    if name == "solid":
        from lamodel.families.solid.family import SolidFamily

        return cast(AnyFamily, SolidFamily())
    if name == "plate":
        from lamodel.families.plate.family import PlateFamily

        return cast(AnyFamily, PlateFamily())
    if name == "frame":
        from lamodel.families.members.frame import FrameFamily

        return cast(AnyFamily, FrameFamily())
    from lamodel.families.members.shell import ShellFamily

    return cast(AnyFamily, ShellFamily())
