"""The errors that a user is meant to read, and the checks on plain values that raise them."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Real
from types import FrameType


class ModelError(ValueError):
    """Bad input. The message says what is wrong, where, and how to mend it.

    Parameters
    ----------
    message : str
        What is wrong, and how to mend it.
    where : str, optional
        The file and line that declared the thing at fault, when the fault shows only later.

    Examples
    --------
    >>> try:
    ...     la.Tresca(-1)
    ... except la.ModelError as error:
    ...     print(error.message)
    The cohesion c of Tresca must be 0 or more, not -1.
    """

    def __init__(self, message: str, where: str | None = None) -> None:
        super().__init__(f"{where}: {message}" if where else message)
        self.message = message
        self.where = where


class SolverError(ModelError):
    """A solver cannot take this programme, or is not installed. It is a `ModelError`.

    Parameters
    ----------
    message : str
        What is wrong, and how to mend it.
    where : str, optional
        The file and line at fault.
    """


def caller() -> str | None:
    """The file and line of the user's code that is being run."""
    frame: FrameType | None = sys._getframe(1)
    while frame is not None:
        module, file = str(frame.f_globals.get("__name__")), frame.f_code.co_filename
        ours = module.startswith("lamodel.") and not module.startswith("lamodel.examples")
        if not ours and module != "dataclasses":
            return None if file.startswith("<") else f"{file}:{frame.f_lineno}"
        frame = frame.f_back
    return None


def in_words(items: Iterable[str]) -> str:
    """At least one item, as "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def check_number(
    value: object, name: str, *, least: float | None = None, above: float | None = None
) -> float:
    """`value` as a finite float, at least `least` and more than `above`."""
    if refuse := getattr(value, "refuse_as", None):  # a design's variable says why it cannot stand here
        refuse(name)
    largest = sys.float_info.max  # math.isfinite would raise on an integer that no float can hold
    if isinstance(value, bool) or not isinstance(value, Real) or value < -largest or not value <= largest:
        raise ModelError(f"{name} must be a finite number, not {value!r}.")
    result = float(value)
    if least is not None and result < least:
        raise ModelError(f"{name} must be {least:g} or more, not {result:g}.")
    if above is not None and result <= above:
        raise ModelError(f"{name} must be more than {above:g}, not {result:g}.")
    return result


def check_integer(value: object, name: str, *, least: int = 1, most: int | None = None) -> int:
    """`value` as an integer from `least` to `most`."""
    result = check_number(value, name, least=least)
    if most is not None and result > most:
        raise ModelError(f"{name} can be at most {most:,}, not {result:,.12g}. Ask for fewer.")
    if not result.is_integer():
        raise ModelError(f"{name} must be a whole number, not {result:g}.")
    return int(result)


def check_vector(value: object, name: str, sizes: tuple[int, ...] = (2, 3)) -> tuple[float, ...]:
    """`value` as a tuple of finite floats, of one of the given lengths."""
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else []
    if len(items) not in sizes:
        wanted = " or ".join(str(size) for size in sizes)
        raise ModelError(f"{name} must be {wanted} numbers in brackets, not {value!r}.")
    return tuple(check_number(item, f"Each entry of {name}") for item in items)


def check_choice(value: object, name: str, options: Iterable[str]) -> str:
    """`value` if it is one of `options`; otherwise an error that lists them."""
    known = list(options)
    if isinstance(value, str) and value in known:
        return value
    near = get_close_matches(str(value).lower(), known, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    raise ModelError(f"{name} must be one of {', '.join(map(repr, known))}, not {value!r}.{hint}")
