"""Kernels: plain loops over arrays that Numba compiles at their first call, and keeps on disk."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
from numba.extending import get_cython_function_address
from threadpoolctl import ThreadpoolController

F = TypeVar("F", bound=Callable[..., object])


def kernel(function: F, reorder: bool = False) -> F:
    """Compile a function that allocates nothing. It runs without Python's lock, and so beside others.

    The cache follows only the kernel's own file, so a kernel calls none from another.
    """
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": {"contract", "reassoc", "nsz"} if reorder else False,
        "no_cfunc_wrapper": True,
        "_nrt": False,  # no counting of references, which would cost more than a short loop over a slice
    }
    try:
        return cast(F, numba.jit(cache=True, **options)(function))
    except RuntimeError:  # no folder can be written to
        return cast(F, numba.jit(**options)(function))


def reordering_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, for speed. No other kernel may call it.

    A caller holds a copy that is optimised again, and the digits would depend on which copy was loaded first.
    """
    return kernel(function, reorder=True)


def blas(name: str, arguments: int) -> Callable[..., None]:
    """A routine of SciPy's BLAS, for kernels. Every argument is an address, as in Fortran."""
    symbol = f"lamodel_{name}"  # a kernel that holds a name can be cached, and one that holds an address not
    llvmlite.binding.add_symbol(symbol, get_cython_function_address("scipy.linalg.cython_blas", name))
    return numba.types.ExternalFunction(symbol, numba.types.void(*[numba.types.uintp] * arguments))


_LOCK = threading.Lock()
_LIMIT = ExitStack()
_users = 0


@cache
def _libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  # it has a BLAS of its own

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Most fronts are small, so more threads would only take cores from the other subtrees and bound."""
    global _users
    with _LOCK:
        if not _users:
            _LIMIT.enter_context(_libraries().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _LOCK:
            _users -= 1
            if not _users:
                _LIMIT.close()
