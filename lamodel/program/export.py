"""A programme as a file for another solver."""

from __future__ import annotations

import os
import re
from pathlib import Path

from lamodel.atomic import atomic_write
from lamodel.errors import check_choice
from lamodel.program.linearise import linearise
from lamodel.program.program import PYOMO_LOCK, Program

FORMATS = (".lp", ".mps", ".nl")


def export(program: Program, path: str | os.PathLike[str], facets: int = 24) -> Path:
    """Write a programme as a file for another solver. A failure leaves an older file as it was.

    Parameters
    ----------
    program : Program
        From `la.compile`, with any edits so far.
    path : str or path-like
        The file. Its suffix gives the format: ".lp" and ".mps" hold the linearised programme, and ".nl" holds
        the cones themselves.
    facets : int, default 24
        The sides of the polygon that stands for a circle in an LP or MPS file, as in `la.linearise`.

    Returns
    -------
    pathlib.Path
        The file written.
    """
    Program.required(program, "la.export")
    path = Path(path)
    suffix = check_choice(path.suffix.lower(), f"The suffix of {path.name!r}", FORMATS)
    linear = suffix != ".nl"
    model = (linearise(program, facets, "facets") if linear else program).pyomo
    with PYOMO_LOCK, atomic_write(path) as temporary:
        import pyomo.environ  # noqa: F401  (registers the writers)
        from pyomo.opt import guess_format

        options = {"labeler": _Labels()} if linear else {}
        model.write(str(temporary), format=guess_format(suffix), io_options=options)
    return path


class _Labels:
    """Readable names in plain letters, kept distinct whatever the regions are called."""

    def __init__(self) -> None:
        self._given: dict[str, int] = {}

    def __call__(self, member: object) -> str:
        label = re.sub(r"[^A-Za-z0-9]+", "_", str(member)).strip("_")[-200:]
        while self._given.setdefault(label, id(member)) != id(member):
            label += "_"
        return label
