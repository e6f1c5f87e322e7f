"""What the certificate checks of an attachment."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Protocol

from lamodel.arrays import Array
from lamodel.families.solid.certificate.margin import Residual
from lamodel.families.solid.certificate.members import MemberCheck
from lamodel.families.solid.certificate.platens import PlatenCheck
from lamodel.families.solid.discrete.attachments import Attachment
from lamodel.families.solid.discrete.fields import StressField
from lamodel.families.solid.discrete.problem import SolidProblem


class AttachmentCheck(Protocol):
    """One attachment in both certificates. `motion` (nodes, 6) is that of its own nodes."""

    def residuals(self, field: StressField) -> Iterable[Residual]:
        """What the field leaves of its equilibrium and its strength, under the name of its kind."""

    def capacities(self) -> Array:
        """Stresses that would make it yield, beside which the residual loads must be small."""

    def face_velocities(self, motion: Array) -> Array:
        """(faces, coefficients, dimension): the velocity that the motion gives its faces."""

    def dissipation(self, motion: Array) -> tuple[float, float]:
        """The power that it dissipates, and the speed by which the motion is one that it cannot make."""

    def local_gap(self, field: StressField | None, motion: Array) -> tuple[Array, Array]:
        """Cells (n, any), and the part (n,) that they share of its dissipation less the field's power."""


CHECKS: dict[str, Callable[..., AttachmentCheck]] = {"platens": PlatenCheck, "members": MemberCheck}
"""By kind. Each is called with the problem and the attachment."""


def check_of(problem: SolidProblem, attachment: Attachment) -> AttachmentCheck:
    return CHECKS[attachment.kind](problem, attachment)
