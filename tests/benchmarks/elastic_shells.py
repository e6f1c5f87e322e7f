"""The errors of the elastic methods, and first yield against collapse on random shells.

Run from the top of the project: python -m tests.benchmarks.elastic_shells [SHELLS]
"""

import sys

import numpy as np

import lamodel as la
from tests.builders.elastic_shells import along, difference, random_shell, vessel

EXAMPLES = {  # magnitudes from the thin-shell equations, to the digits shown
    "elastic_tank": [((360, 0), "m_meridian", 13961), ((360, 0), "shear", 563.6), (None, "radial", 2.811e-6)],
    "elastic_dome_39": [((35.4308, 43.7533), "n_meridian", 6561), ((35.4308, 43.7533), "m_meridian", 5103)],
    "elastic_dome_35": [((51.6219, 73.7236), "n_meridian", 36.40), ((51.6219, 73.7236), "m_meridian", 37.55)],
    "elastic_open_dome_moment": [((50, 86.6026), "radial", 1.589e-5)],
    "elastic_open_dome_pressure": [
        ((100, 0), "n_meridian", 37.50),
        ((100, 0), "m_meridian", 15.37),
        ((50, 86.6026), "radial", 5.00e-4),
    ],
}


def error(result, point, quantity, reference):
    found = result.extremes()[quantity] if point is None else getattr(result.at(point), quantity)
    return abs(abs(found) / reference - 1)


def apart(model):
    edges, elements = (along(la.solve_elastic(model, m), model, 200) for m in ("edge_forces", "elements"))
    return difference(edges, elements)


def main(count):
    for name, values in EXAMPLES.items():
        results = la.compare_elastic(la.load(name), ["elements", "edge_forces"]).results
        worst = {method: max(error(result, *value) for value in values) for method, result in results.items()}
        print(name, ", ".join(f"{method} {value:.3%}" for method, value in worst.items()))
    print(f"Hemispherical head, edge forces against elements: {apart(vessel()):.3%}")
    models = [random_shell(seed) for seed in range(count)]
    print(f"{count} random shells, edge forces against elements: {max(map(apart, models)):.3%} at most")
    ratios = np.array([la.solve_elastic(m).first_yield / la.solve(m, gap=0.02).upper for m in models])
    print(f"First yield over the upper bound: {ratios.min():.3f} to {ratios.max():.3f}")
    return int(ratios.max() > 1)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 40))
