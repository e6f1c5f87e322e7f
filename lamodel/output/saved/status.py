"""Whether a result's status, its history and the files beside it say no more than its fields prove."""

from __future__ import annotations

import csv
import io
import json
import math
import re
from collections.abc import Iterator
from pathlib import Path

from lamodel.result import LEAST_DIVISOR, MOST_DIVISOR, SAFETY, STATUSES, Result
from lamodel.studies.sizing.answer import Design


def status_faults(result: Result, overloads: bool, unbounded: bool, zero_factor: float) -> Iterator[str]:
    """`overloads` and `unbounded` are what the mechanism and the ray prove. `zero_factor` counts as 0."""
    lower, upper, safety = result.lower, result.upper, result.quantity == SAFETY
    if result.status not in STATUSES:
        yield f"Its status is {result.status!r}, which is none of {', '.join(STATUSES)}."
        return
    asked = re.search(r"within the gap of ([\d.e+-]+)%", result.message)
    widest = 1.006 * float(asked[1]) / 100 if asked else 2.0  # it is printed to three digits
    holds = {
        "converged": math.isfinite(upper - lower) and result.gap <= widest and (lower > 0 or not safety),
        "stopped": not overloads,
        "no_collapse": upper == math.inf and lower >= 0.999 * MOST_DIVISOR if safety else unbounded,
        "overloaded": upper <= 1.001 * LEAST_DIVISOR
        if safety
        else overloads or (result.sense == "max" and upper < 0),
        "unstable": not safety and result.sense == "max" and max(abs(lower), abs(upper)) <= zero_factor,
    }
    if not holds[result.status]:
        yield f"Its status is {result.status!r}, which its fields do not prove: they give {result.bracket()}."


def history_faults(result: Result) -> Iterator[str]:
    """No round may claim more than the last. Rounds on other facets of a curve are of other bodies."""
    rows = result.history.rows[-1:] if (result.mesh.outline.curve >= 0).any() else result.history.rows
    for row in rows if result.status != "overloaded" else ():
        if not (row["lower"] <= result.lower and row["upper"] >= result.upper):
            yield f"Round {row['round']} of its history claims a narrower bracket than its fields prove."
            return


def companion_faults(result: Result | Design, file: Path) -> Iterator[str]:
    """Where the JSON and the CSV that `--out` wrote beside the result file disagree with it."""
    for name, differences in (("result.json", _json_differences), ("result.csv", _csv_differences)):
        if (path := file.with_name(name)).is_file():
            try:
                found = differences(result, path.read_text(encoding="utf-8-sig"))
            except (OSError, ValueError, csv.Error) as error:
                yield f"{name} cannot be read ({error}). Write it again from {file.name}, with la.write."
                continue
            if found:
                yield f"{name} does not agree with {file.name}, in: {', '.join(found[:8])}."


def _no_repeated_names(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a name stands twice")
    return dict(pairs)


def _json_differences(result: Result | Design, text: str) -> list[str]:
    written, true = json.loads(text, object_pairs_hook=_no_repeated_names), result.summary()
    if not isinstance(written, dict):
        raise ValueError("it is not one object")
    return [name for name in true | written if written.get(name, ...) != true.get(name, ...)]


def _csv_differences(result: Result | Design, text: str) -> list[str]:
    texts = text, (result.table if isinstance(result, Design) else result.history).to_csv()
    written, true = ([row for row in csv.reader(io.StringIO(each)) if row] for each in texts)
    if len(written) != len(true):
        return ["the number of rounds"]
    return [f"line {line}" for line, (a, b) in enumerate(zip(written, true, strict=True), 1) if a != b]
