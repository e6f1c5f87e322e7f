"""Members in the ground: `python -m tests.benchmarks.reinforced [values | speed | solvers]`.

`values` sets brackets beside closed forms and published estimates. `speed` gives the time to a gap of 2% over
the boxed cut's to 1%, and the peak memory. `solvers` solves the anchored sheet pile on one mesh by each.
"""

import resource
import sys
import time

import lamodel as la
from tests.builders import reinforced


def bare_piled_slope():
    model = la.load("piled_slope")
    model.members, model.member_supports, model.member_interfaces = [], [], []
    return model


def values():
    exact = {
        "Pull-out": reinforced.pull_out(),
        "Short pile": reinforced.pile(),
        "Wall": reinforced.clamped_wall(),
    }
    for name, (model, value) in exact.items():
        result = la.solve(model, gap=0.01)
        print(
            f"{name}: {result.bracket()}; exact {value:.6g}, inside: {result.lower <= value <= result.upper}"
        )
    print(f"Amherst by plane wedges: {reinforced.amherst_wedge():.3f}")
    estimates = {
        "Tieback, active": (reinforced.tieback(), 1.51),
        "Tieback, passive": (reinforced.tieback(active=False), 1.32),
        "Tieback, with a plate of 8 ft": (reinforced.tieback(plate=8), 1.51),
        "Five geogrids": (reinforced.five_geogrids(), 1.61),
        "Amherst": (reinforced.amherst(), 0.89),
        "Torggler, bare": (reinforced.torggler(wall=False), 1.111),
        "Torggler": (reinforced.torggler(), 1.175),
        "Cai and Ugai, bare": (bare_piled_slope(), 1.13),
        "Cai and Ugai": (la.load("piled_slope"), 1.36),
        "Three tiers": (reinforced.three_tiers(), 0.99),
        "Three tiers, with a facing of 10 kPa": (reinforced.three_tiers(facing=10), 0.99),
    }
    for name, (model, value) in estimates.items():
        result = la.safety_factor(model, gap=0.02, time_limit=400)
        away = (result.lower + result.upper) / 2 / value - 1
        print(f"{name}: {result.bracket()}, {result.status}; {away:+.1%} from {value}", flush=True)


def timed(model, gap):
    start = time.perf_counter()
    return la.solve(model, gap=gap), time.perf_counter() - start


def speed():
    la.solve(la.load("vertical_cut"), solver="schur")
    cut = min(timed(la.load("vertical_cut"), 0.01)[1] for _ in range(3))
    for model in (la.load("anchored_sheet_pile"), la.load("reinforced_wall", grids=15, strength=16)):
        result, seconds = timed(model, 0.02)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        print(f"{model.name}: {result.bracket()}, {seconds / cut:.1f} cuts, {peak:.2f} GB")


def solvers():
    model = la.load("anchored_sheet_pile")
    mesh = la.mesh(model, 100)
    for solver in ("clarabel", "schur", "ipopt", "highs"):
        result = la.solve(model, mesh=mesh, solver=solver, time_limit=300)
        print(
            f"{solver}: {result.bracket()}, {result.status}, {result.seconds:.0f} s",
            *result.notes,
            flush=True,
        )


if __name__ == "__main__":
    for part in (values, speed, solvers):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
