"""The certifier of each setting. It loads no formulation, programme or solver."""

from __future__ import annotations

from typing import cast

from lamodel.families.base_certifier import AnyCertifier
from lamodel.model.model import Model

REGISTERED: dict[str, AnyCertifier] = {}
"""The families that `register_family` has added, by name."""


def certifier_of(model: Model) -> AnyCertifier:
    """What proves bounds for this model. Each built-in one is imported when it is first needed."""
    if model.setting.family in REGISTERED:
        return REGISTERED[model.setting.family]
    if model.setting.family == "solid":
        from lamodel.families.solid.certifier import SolidCertifier

        return cast(AnyCertifier, SolidCertifier())
    if model.setting.family == "plate":
        from lamodel.families.plate.certifier import PlateCertifier

        return cast(AnyCertifier, PlateCertifier())
    from lamodel.families.members.certifier import MemberCertifier

    return cast(AnyCertifier, MemberCertifier())
