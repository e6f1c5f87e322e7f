"""Brackets beside exact answers: `python -m tests.benchmarks.exact_models [slabs] [COUNT [FIRST [STEP]]]`."""

import math
import sys
import warnings
from collections import Counter

import lamodel as la
from tests.builders import exact_models, exact_slabs

GAP, SECONDS, MODERATE = 0.02, 10, 1e6


def outcome(made):
    """A word for what became of a case, and the result or the refusal."""
    try:
        result = made.solve(GAP, time_limit=SECONDS)
    except la.ModelError as error:
        return "refused", error.message
    said = f"{result.lower:.10g} to {result.upper:.10g}, {result.status}, {result.seconds:.1f} s"
    if not result.lower <= made.exact <= result.upper or result.status not in ("converged", "stopped"):
        return "WRONG", said
    if (result.static or result.kinematic) and not (report := la.verify(result)):
        return "UNVERIFIED", f"{said}: {report.failures}"
    return "closed" if result.gap <= GAP else "wide", said


def main(count=2000, first=0, step=1, case=exact_models.case):
    warnings.simplefilter("ignore")
    tally = {True: Counter(), False: Counter()}
    for seed in range(first, first + count * step, step):
        made = case(seed)
        word, said = outcome(made)
        tally[made.contrast <= MODERATE][word] += 1
        if word != "closed":
            contrast = f"1e{math.log10(made.contrast):.1f}"
            print(
                seed, made.model.name, word, contrast, f"{made.exact:.10g}", said, made.disguises, flush=True
            )
    for moderate, counts in tally.items():
        print(f"Contrasts {'up to' if moderate else 'over'} {MODERATE:g}: {dict(counts)}")


if __name__ == "__main__":
    slabs = sys.argv[1:2] == ["slabs"]
    main(*map(int, sys.argv[1 + slabs :]), case=(exact_slabs if slabs else exact_models).case)
