"""Limit analysis with checked lower and upper bounds on the collapse load.

The public names are listed in `__init__.pyi`. Each is imported when it is first used, so `import lamodel`
loads no solver or plotting library.
"""

from importlib import import_module

__version__ = "0.1.0"

with open(f"{__file__}i", encoding="utf-8") as _stub:
    _MODULE_OF = {words[3]: words[1] for words in map(str.split, _stub) if words[:1] == ["from"]}

__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        from difflib import get_close_matches

        near = get_close_matches(name, __all__, n=1)
        raise AttributeError(f"lamodel has no {name!r}." + (f" Did you mean {near[0]!r}?" if near else ""))
    globals()[name] = value = getattr(import_module(_MODULE_OF[name]), name)
    return value


def __dir__() -> list[str]:
    return __all__
