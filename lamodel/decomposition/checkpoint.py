"""A solve's state on disk, under a name that only the same programme and method have."""

from __future__ import annotations

import hashlib
import io
import os
import pickle
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from lamodel import __version__
from lamodel.arrays import Array
from lamodel.atomic import atomic_write
from lamodel.errors import ModelError
from lamodel.program.form import StandardForm

MOST_TIME_SHARE = 0.05
"""The greatest share of a solve's time that goes to writing checkpoints."""

_SPARSE_LAYOUTS = ("bsr", "coo", "csc", "csr", "dia", "lil")
_PLAIN_DATA = {
    "builtins": ("bool", "complex", "float", "frozenset", "int", "range", "set", "slice"),
    "collections": ("OrderedDict", "deque"),
    **{f"scipy.sparse._{layout}": (f"{layout}_array", f"{layout}_matrix") for layout in _SPARSE_LAYOUTS},
    "types": ("SimpleNamespace",),
    "numpy": ("dtype", "ndarray"),
    "numpy._core.multiarray": ("_reconstruct", "scalar"),
    "numpy._core.numeric": ("_frombuffer",),
    "lamodel.decomposition.subproblem": ("Reply", "Request"),
    "lamodel.decomposition.benders_master": ("BendersMaster", "Cut", "MasterSolution"),
    "lamodel.decomposition.master_problem": ("FeasiblePoint",),
    "lamodel.program.form": ("Fallback",),
}


class _DataUnpickler(pickle.Unpickler):
    """Loads data alone, so that a checkpoint from elsewhere cannot run code."""

    def find_class(self, module: str, name: str) -> object:
        if name not in _PLAIN_DATA.get(module, ()):
            raise pickle.UnpicklingError(f"it holds a {module}.{name}, which is not plain data")
        return super().find_class(module, name)


class Checkpoint:
    """One file in `folder` for each programme, partition and method. With no folder it does nothing."""

    def __init__(
        self, folder: str | os.PathLike[str] | None, method: str, form: StandardForm, region: Array
    ) -> None:
        self._path: Path | None = None
        self._due = 0.0
        if folder is not None:
            figures = f"{form.unit} {form.constant} {form.weight} {form.shape}"
            digest = hashlib.sha256(f"{__version__} {method} {form.cone_blocks} {figures}".encode())
            matrices = [m.tocsr() for m in (form.matrix, form.quadratic) if m is not None]
            entries = (part for m in matrices for part in (m.data, m.indices, m.indptr))
            for array in (form.cost, form.offset, *entries, region):
                digest.update(np.ascontiguousarray(array).data)
            self._path = Path(folder, f"{digest.hexdigest()[:20]}.checkpoint")

    def load(self) -> SimpleNamespace | None:
        """What was last saved, or None."""
        if self._path is None or not self._path.exists():
            return None
        try:
            with self._path.open("rb") as file:
                return _DataUnpickler(file).load()
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            raise ModelError(
                f"The checkpoint {self._path} cannot be read: {error}. Delete it to start that solve afresh."
            ) from error

    def wants(self, *, last: bool = False) -> bool:
        """Whether `save` would write."""
        return self._path is not None and (last or time.perf_counter() >= self._due)

    def save(self, saved: SimpleNamespace, *, last: bool = False) -> None:
        """Write, unless that was done too lately to be worth the time."""
        start = time.perf_counter()
        if self._path is not None and self.wants(last=last):
            try:
                data = pickle.dumps(saved)
                _DataUnpickler(io.BytesIO(data)).load()
            except (pickle.PickleError, TypeError, AttributeError) as error:
                raise ModelError(
                    f"The method's state cannot go in a checkpoint: {error}. Keep only numbers, arrays, "
                    "sparse matrices, replies, and lists or dictionaries of them in it."
                ) from error
            with atomic_write(self._path) as temporary:
                temporary.write_bytes(data)
            self._due = start + (time.perf_counter() - start) / MOST_TIME_SHARE
