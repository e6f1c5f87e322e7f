"""What a design with 20 variables costs, in solves of the model that it returns.

python -m tests.benchmarks.design [NAME ...]

It fails if a design takes more than 5 solves of processor time, if its model does not carry the loads when
it is solved again, or if it does with every variable 3% less.
"""

import sys
import time

import lamodel as la
from tests.builders import designs

MOST_SOLVES = 5

CASES = {
    "frame": (designs.storeys, 0.01),
    "beam": (lambda: designs.stepped_beam(20), 0.01),
    "slab": (designs.zoned_slab, 0.01),
    "slab_both_ways": (lambda: designs.zoned_slab(5, 1, both_ways=True), 0.01),
    "cut": (designs.layered_cut, 0.02),
}


def timed(study):
    """The answer, and the processor seconds of the quickest of as many runs as fit in two seconds."""
    times = []
    while sum(times) < 2 and len(times) < 5:
        start = time.process_time()
        answer = study()
        times.append(time.process_time() - start)
    return answer, min(times)


def measured(name):
    build, gap = CASES[name]
    model = build()
    found, designing = timed(lambda: la.design(model, gap=gap))
    again, solving = timed(lambda: la.solve(found.model, gap))
    carries = la.solve(found.model, mesh=found.mesh).lower
    weaker = la.solve(
        model.with_values({key: 0.97 * value for key, value in found.values.items()}), gap
    ).upper
    row = {"model": name, "variables": len(found.values), "lower": found.lower, "upper": found.upper}
    row |= {"elements": found.mesh.elements, "design seconds": designing, "solve seconds": solving}
    row |= {"solves": round(designing / solving, 1), "carries": carries, "3% less": weaker}
    sound = (
        found.status == "converged" and la.verify(found).ok and again.upper >= 1 > weaker and carries > 0.9999
    )
    return row | {"passes": sound and designing <= MOST_SOLVES * solving}


def main(names):
    la.solve(la.load("vertical_cut"), 0.05, solver="schur")  # start-up aside
    table = la.Table(map(measured, names or CASES))
    print(table)
    return not all(table["passes"])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
