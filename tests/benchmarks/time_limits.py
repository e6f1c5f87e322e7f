"""Whether a time limit, or a cancel, holds to within a fifth or a second.

python -m tests.benchmarks.time_limits [word ...]

Words choose the cases whose names hold them. Each case runs in a process of its own, so it includes imports.
"""

import subprocess
import sys
import threading
import time
from functools import partial

import lamodel as la
from lamodel.solvers.registry import solver_from
from tests.builders.punches import punch

SOLVERS = (
    "clarabel",
    "highs",
    "ipopt",
    "appsi_highs",
    "schur",
    "benders",
    "admm",
    "dantzig-wolfe",
    "overlap",
    "admm(workers=2)",
)
LIMIT = 3.0


def meshed(size):
    if size == "3d":
        model = punch("3d", la.VonMises(1))
        return model, la.mesh(model, 2000)
    model = la.load("vertical_cut")
    return model, None if size == "adaptive" else la.mesh(model, size)


def solve(solver, size):
    model, mesh = meshed(size)
    return partial(la.solve, model, gap=1e-4, mesh=mesh, solver=solver, time_limit=LIMIT)


def programme(solver, size, cancelled):
    model, mesh = meshed(size)
    program, cancel = la.compile(model, "lower", mesh=mesh), threading.Event()

    def run():
        if not cancelled:
            return solver_from(solver).solve(program, time_limit=LIMIT)
        threading.Timer(LIMIT, cancel.set).start()
        return solver_from(solver).solve(program, cancel=cancel)

    return run


def safety(size):
    model, mesh = meshed(size)
    return partial(la.safety_factor, model, gap=1e-4, mesh=mesh, time_limit=LIMIT)


def envelope(size):
    model = la.Model("Two pressures", "plane_strain")
    block = model.body("block", la.rectangle((0, 0), (3, 1)), la.Tresca(1))
    model.fix(block.at(y=0))
    model.load("p", la.Pressure(block.at(x=(0, 1), y=1), 1))
    model.load("q", la.Pressure(block.at(x=(1, 2), y=1), 1))
    mesh = None if size == "adaptive" else la.mesh(model, size)
    return partial(la.envelope, model, gap=1e-4, mesh=mesh, time_limit=LIMIT)


CASES = {
    **{f"solve {s} {n}": partial(solve, s, n) for n in ("adaptive", 20000) for s in SOLVERS},
    **{f"solve {s} 3d": partial(solve, s, "3d") for s in SOLVERS[:3]},
    **{f"limit {s} 8000": partial(programme, s, 8000, False) for s in SOLVERS},
    **{f"cancel {s} 8000": partial(programme, s, 8000, True) for s in SOLVERS},
    **{
        f"{study.__name__} {n}": partial(study, n)
        for study in (safety, envelope)
        for n in ("adaptive", 20000)
    },
}


def measure(name):
    run = CASES[name]()
    start = time.perf_counter()
    status = run().status
    late = time.perf_counter() - start - LIMIT
    print(f"{name:36} {status:10} {late:+.2f} s", flush=True)
    return late <= max(LIMIT / 5, 1)


if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1] in CASES:
        sys.exit(not measure(sys.argv[1]))
    chosen = [name for name in CASES if all(word in name for word in sys.argv[1:])]
    runs = [subprocess.run([sys.executable, "-m", "tests.benchmarks.time_limits", name]) for name in chosen]
    print(f"{sum(not run.returncode for run in runs)} of {len(runs)} kept the limit and exited cleanly")
    sys.exit(any(run.returncode for run in runs))
