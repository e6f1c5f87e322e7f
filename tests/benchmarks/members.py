"""The speed of frames and shells against the boxed cut, and their reference values under each solver.

Run from the top of the project: python -m tests.benchmarks.members [speed] [values]
"""

import sys
import time

import lamodel as la
from tests.builders.members import plate
from tests.families.members.test_shells import BOUSSHINE, PLATES, RINGS, TANKS, tank


def cost(name, model):
    """The least processor time of three solves to 1%."""
    times = []
    for _ in range(3):
        start = time.process_time()
        result = la.solve(model, gap=0.01)
        times.append(time.process_time() - start)
    rounds = len(result.history)
    print(f"{name}: {min(times):.3f} s, {result.elements} elements, {rounds} rounds, {result.status}")
    return min(times)


def speed():
    cut = cost("Boxed cut", la.load("vertical_cut"))
    stepped = cost("Stepped tank", la.load("stepped_tank"))
    small, large, huge = (
        cost(f"{storeys} storeys, {bays} bays", la.load("storeys", storeys=storeys, bays=bays))
        for storeys, bays in ((6, 3), (20, 10), (60, 34))
    )
    ratios = [
        ("tank over cut", stepped / cut, 0.1),
        ("20 by 10 frame over cut", large / cut, 1),
        ("420 members over 42", large / small, 20),
        ("4,140 members over 420", huge / large, 20),
    ]
    for name, ratio, most in ratios:
        print(f"{name}: {ratio:.3f} (at most {most})")
    return all(ratio <= most for _, ratio, most in ratios)


def values():
    cases = [(tank(row, locus), row[-1][i], 1e-3) for row in TANKS for i, locus in enumerate(BOUSSHINE)]
    cases += [(la.load("ring_load", locus=locus), value, 5e-5) for locus, value in RINGS.items()]
    for (locus, edge), value in PLATES.items():
        cases += [(plate(prefix + locus, edge), value, 2e-4) for prefix in ("", "sandwich_")]
    missed = 0
    for solver, mises in (("clarabel", (True, False)), ("highs", (False,)), ("ipopt", (True,))):
        chosen = [case for case in cases if ("mises" in case[0].bodies[0].criterion.locus) in mises]
        start, met = time.process_time(), 0
        for model, value, margin in chosen:
            section = model.bodies[0].criterion
            result = la.solve(model, gap=0.005 if section.layered else 0.002, solver=solver)
            inside = result.lower <= value * (1 + margin) and value * (1 - margin) <= result.upper
            if inside and result.status == "converged":
                met += 1
            else:
                print(f"Missed {value} with {section.locus}: {result}")
        print(f"{solver}: {met} of {len(chosen)} bracketed at the gap, {time.process_time() - start:.1f} s")
        missed += len(chosen) - met
    return not missed


if __name__ == "__main__":
    parts = {"speed": speed, "values": values}
    outcomes = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(outcomes))
