"""The reference pages, made from `lamodel.__all__`. A name is grouped by the package that defines it."""

import inspect
import re
from functools import cache

import lamodel

GROUPS = {
    "models": ("Models", ("model",)),
    "criteria": ("Criteria and cones", ("criteria", "cones")),
    "meshes": ("Meshes and readers", ("meshing", "readers")),
    "solving": ("Solving and results", ("engine", "result", "certificate", "fields", "table")),
    "studies": ("Studies", ("studies",)),
    "output": ("Plots and files", ("output", "plotting")),
    "solvers": ("Programmes and solvers", ("program", "solvers")),
    "decomposition": ("Decomposition", ("decomposition",)),
    "families": ("Families of structures", ("families",)),
    "errors": ("Errors", ("errors",)),
    "other": ("Other names", ()),
}


@cache
def grouped() -> dict[str, list[str]]:
    """The public names of each page that has any."""
    page_of = {package: page for page, (_, packages) in GROUPS.items() for package in packages}
    names: dict[str, list[str]] = {page: [] for page in GROUPS}
    for name in sorted(lamodel.__all__, key=str.lower):
        names[page_of.get(getattr(lamodel, name).__module__.split(".")[1], "other")].append(name)
    return {page: members for page, members in names.items() if members}


def pages() -> dict[str, str]:
    """Each page's path and text, for autodoc to fill in."""
    return {
        f"reference/{page}.rst": f"{GROUPS[page][0]}\n{'=' * 80}\n" + "".join(map(entry, names))
        for page, names in grouped().items()
    }


def entry(name: str) -> str:
    value = getattr(lamodel, name)
    if not inspect.isclass(value):
        return f"\n.. autofunction:: lamodel.{name}\n"
    public = [base.__name__ for base in value.__mro__[1:] if base.__name__ in lamodel.__all__]
    foreign = [base.__name__ for base in value.__mro__ if not base.__module__.startswith("lamodel")]
    skipped = ", ".join(public + foreign)  # what comes from a public base is shown there, once
    see_base = f"\n   Also has the members of :class:`~lamodel.{public[0]}`.\n" if public else ""
    return f"\n.. autoclass:: lamodel.{name}\n   :members:\n   :inherited-members: {skipped}\n{see_base}"


def signature(value: object) -> str:
    """The call as a user writes it: no annotations, which the docstring gives, and no internal keywords."""
    text = inspect.getdoc(value) or ""
    if inspect.isclass(value) and "Parameters\n---" not in text:
        return ""  # users receive it, or make it with no arguments
    shown = [
        parameter.replace(annotation=parameter.empty)
        for name, parameter in inspect.signature(value).parameters.items()
        if name != "self" and (parameter.kind != parameter.KEYWORD_ONLY or is_described(name, text))
    ]
    return str(inspect.Signature(shown)).replace("<factory>", "...")


def is_described(name: str, docstring: str) -> bool:
    return bool(re.search(rf"^(\w+, )*{name}(, \w+)*( :|$)", docstring, re.MULTILINE))


def summary() -> str:
    """A table for each page: its names, each with the first paragraph of its docstring."""
    lines = []
    for page, names in grouped().items():
        lines += ["", f"## {GROUPS[page][0]}", "", "| | |", "|---|---|"]
        for name in names:
            opening = (inspect.getdoc(getattr(lamodel, name)) or "").partition("\n\n")[0]
            words = " ".join(opening.split()).replace("|", r"\|")
            lines.append(f"| {{py:obj}}`~lamodel.{name}` | {words} |")
    return "\n".join(lines)
