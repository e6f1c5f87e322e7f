"""Keywords of release 0.1.0 that have since been renamed, and still work."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from inspect import isfunction, signature
from typing import TypeVar

OLD_KEYWORDS = {"watch": "deadline", "bench": "coordinator", "draft": "builder"}

Class = TypeVar("Class", bound=type)


def accept_old_keywords(cls: Class) -> Class:
    """Let the methods of one of our classes take the old keywords. A user's subclass is left as written."""
    for name, method in vars(cls).items() if cls.__module__.startswith("lamodel.") else ():
        if isfunction(method) and set(OLD_KEYWORDS.values()) & set(signature(method).parameters):
            setattr(cls, name, _translating(method))
    return cls


def _translating(method: Callable[..., object]) -> Callable[..., object]:
    @wraps(method)
    def call(*args: object, **keywords: object) -> object:
        return method(*args, **{OLD_KEYWORDS.get(name, name): value for name, value in keywords.items()})

    return call
