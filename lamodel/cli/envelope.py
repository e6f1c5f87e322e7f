"""`lamodel envelope`."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Unpack

import click

import lamodel as la
from lamodel.cli import options
from lamodel.cli.console import prints_answer, progress
from lamodel.errors import check_choice, check_number
from lamodel.table import Record


def _named(texts: tuple[str, ...], example: str, ends: int = 1) -> Record:
    """The numbers of texts such as "H=0.5,V=2"; with 2 `ends`, the ranges of "V=0:5", either end optional."""
    found: Record = {}
    for text in (part for listed in texts for part in listed.split(",")):
        name, _, value = (part.strip() for part in text.rpartition("="))
        try:
            numbers = [None if ends == 2 and not end.strip() else float(end) for end in value.split(":")]
        except ValueError:
            numbers = []
        if not name or len(numbers) != ends or not all(end is None or math.isfinite(end) for end in numbers):
            raise la.ModelError(f"Write that option as {example}, not with {text!r}.")
        found[name] = numbers if ends == 2 else numbers[0]
    return found


@click.command("envelope")
@options.model_file
@click.argument("loads", nargs=-1, metavar="[LOAD]...")
@click.option(
    "--hold", multiple=True, metavar="LOAD=VALUE", help="Hold another load at this multiple, not at 1."
)
@click.option(
    "--within", multiple=True, metavar="LOAD=LOW:HIGH", help="Look no further; an end may be left out."
)
@click.option("--factor", multiple=True, metavar="LOAD=VALUE", help="Apply this partial factor to a load.")
@click.option(
    "--check", multiple=True, metavar="LOAD=VALUE,...", help="Say whether this combination is safe."
)
@options.search("2%")
@prints_answer
def command(
    file: options.ModelFile,
    loads: tuple[str, ...],
    hold: tuple[str, ...],
    within: tuple[str, ...],
    factor: tuple[str, ...],
    check: tuple[str, ...],
    **settings: Unpack[options.SearchOptions],
) -> object:
    """Bracket the domain of safe combinations of two or three LOADs of the model in FILE.

    With no LOAD named, all the model's loads are taken. Ctrl-C gives the polygons so far.
    """
    model = file()
    names = loads or tuple(model.loads)
    factors = _named(factor, "--factor H=1.5")
    for name, value in factors.items():
        check_choice(name, "A load in --factor", names)
        check_number(value, f"The partial factor on {name}", above=0)
    combinations = {text: _named((text,), "--check H=0.5,V=2") for text in check}
    for text, combination in combinations.items():
        if set(combination) != set(names):
            listed = ", ".join(names)
            raise la.ModelError(f"--check {text} must give a value for each of {listed}, and no other.")
    ranges, held = _named(within, "--within V=0:5", 2), _named(hold, "--hold M=0")
    domain = la.envelope(model, *loads, held=held, within=ranges, progress=progress(), **settings)
    domain = domain.factored(factors) if factors else domain
    answers = [f"{text} is {domain.check(combination)}." for text, combination in combinations.items()]
    return replace(domain, notes=[*domain.notes, *answers])
