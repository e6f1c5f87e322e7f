"""The square plate and the square footings in three dimensions, against Pastor's bounds.

Run from the top of the project: python -m tests.benchmarks.solids_3d [WORD ...]
With words, only the cases whose names hold them all are run.
"""

import resource
import sys
import time

import lamodel as la

CASES = {  # model, its parameters, the gaps to reach, and Pastor's lower and upper bounds
    "plate mises": ("square_plate", {"criterion": "mises"}, (0.06, 0.04), 2.49, 3.22),
    "plate tresca": ("square_plate", {"criterion": "tresca"}, (0.06, 0.04), 2.494, 3.33),
    "layer mises": ("square_footing", {"criterion": "mises"}, (0.1,), 4.68, float("inf")),
    "layer tresca": ("square_footing", {"criterion": "tresca"}, (0.1,), 5.0, float("inf")),
    "orthotropic 0.6": ("orthotropic_square_footing", {"k1": 0.6}, (0.1,), 4.99, 8.69),
    "orthotropic 1.0": ("orthotropic_square_footing", {"k1": 1.0}, (0.1,), 4.56, 5.71),
    "orthotropic 1.8": ("orthotropic_square_footing", {"k1": 1.8}, (0.1,), 4.23, 5.71),
}
SECONDS = 600


def run(name):
    """Print the first round that reaches each gap, and return whether all did, above Pastor's lower bound."""
    example, parameters, gaps, lower, upper = CASES[name]
    waiting, start = list(gaps), time.process_time()

    def report(row, label):
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        print(
            f"{name:16} {label:7} {row['lower']:.4f} to {row['upper']:.4f} ({row['gap']:.2%}), "
            f"{row['elements']} tetrahedra, {time.process_time() - start:.0f} s of CPU, "
            f"{row['seconds']:.0f} s, peak so far {peak:.2f} GB; Pastor {lower} to {upper}",
            flush=True,
        )

    def progress(row):
        while waiting and row["gap"] <= waiting[0]:
            report(row, f"{waiting.pop(0):.0%}")

    result = la.solve(la.load(example, **parameters), gap=gaps[-1], time_limit=SECONDS, progress=progress)
    if waiting:
        report(result.history[-1], "short")
    return not waiting and lower < result.lower <= upper


if __name__ == "__main__":
    passed = [run(name) for name in CASES if all(word in name for word in sys.argv[1:])]
    sys.exit(int(not (passed and all(passed))))
