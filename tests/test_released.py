"""The interface of release 0.1.0 still stands. `released.json` records it, and is never generated again.

A callable may gain parameters, if they have defaults and leave the released ones in their positions.
"""

import inspect
import json
import re
from operator import attrgetter
from pathlib import Path
from pkgutil import resolve_name

import click
import pytest

import lamodel as la
from lamodel.aliases import OLD_KEYWORDS
from lamodel.cli import main

RELEASED = json.loads((Path(__file__).parent / "released.json").read_text("utf-8"))


def parameters(function):
    """Each as "name kind", with "=default" if it has one. A default that is no plain value is "..."."""
    listed = []
    for p in inspect.signature(function).parameters.values():
        plain = isinstance(p.default, str | int | float | tuple | None)
        default = "" if p.default is p.empty else f"={p.default!r}" if plain else "=..."
        listed.append(f"{p.name} {p.kind.name.lower()}{default}")
    return listed


def members(kind):
    """The attributes of a class, its fields, and what its methods assign to `self`."""
    found = set(dir(kind))
    for base in kind.__mro__:
        if base.__module__.startswith("lamodel"):
            found |= {*inspect.get_annotations(base), *re.findall(r"\bself\.(\w+)", inspect.getsource(base))}
    return found


def options(name):
    """Each argument by its position, and each flag, with whether it takes a value and whether it must."""
    command = main.get_command(click.Context(main), name)
    arguments = [p for p in command.params if isinstance(p, click.Argument)]
    listed = [f"argument {index}" + " required" * p.required for index, p in enumerate(arguments)]
    for p in (p for p in command.params if p not in arguments):
        takes = " VALUE" * (not p.is_flag) + " required" * p.required
        listed += [flag + takes for flag in (*p.opts, *p.secondary_opts)]
    return listed


@pytest.mark.parametrize("path", RELEASED["signatures"])
def test_a_released_call_means_what_it_did(path):
    function = resolve_name(path)
    old, new = RELEASED["signatures"][path], parameters(function)
    if hasattr(function.__init__ if inspect.isclass(function) else function, "__wrapped__"):
        old = [re.sub(r"^\w+", lambda name: OLD_KEYWORDS.get(name[0], name[0]), p) for p in old]
    if function is la.Program:  # its `context` is now by default an object that stands for none
        old = [re.sub(r"^(context .*)=None", r"\1=...", p) for p in old]
    positional = [p for p in old if "positional" in p.partition("=")[0]]
    assert new[: len(positional)] == positional
    by_keyword = {p.replace(" positional_or_keyword", " keyword_only") for p in new}
    assert set(old) - set(positional) <= by_keyword
    names = {p.split()[0] for p in old}
    assert [p for p in new if p.split()[0] not in names and "=" not in p and " var_" not in p] == []


@pytest.mark.parametrize("path", RELEASED["members"])
def test_a_released_class_has_its_members(path):
    assert set(RELEASED["members"][path]) - members(resolve_name(path)) == set()


def test_every_released_name_is_public():
    assert set(RELEASED["names"]) <= set(la.__all__)


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_a_released_command_takes_its_flags(name):
    old, new = set(RELEASED["commands"][name]), set(options(name))
    assert old <= new
    assert [option for option in new - old if option.endswith("required")] == []


def test_a_method_written_for_the_release_finds_its_keywords_and_attributes():
    shown = {
        "": "best fields form offer recover solve split split_by stiffness",
        "split.": "agreed join links offset part parties region residual values",
        "form.": "cost matrix offset quadratic rows_of size unit",
    }
    seen = []

    class Released(la.ADMM):
        def run(self, form, watch):
            return super().run(form=form, watch=watch)

        def start(self, bench):
            seen.extend(attrgetter(owner + name)(bench) for owner in shown for name in shown[owner].split())
            return super().start(bench=bench)

    model = la.load("vertical_cut")
    program = la.compile(model, bound="lower", mesh=la.mesh(model, elements=20), order=1, regions=2)
    Released(rounds=2, workers=1).solve(program)
    assert len(seen) == 25
