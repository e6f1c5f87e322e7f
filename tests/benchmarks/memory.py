"""Whether memory is given back: the growth over many solves in one process, and Overlap's peak.

python -m tests.benchmarks.memory [case ...]

Each case runs in a process of its own, and the exit code says whether all kept to their limits. Linux only.
"""

import io
import os
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import lamodel as la

REPEATS, WARM_UP = 200, 10
MOST_GROWTH, MOST_FOR_OVERLAP = 50, 500
"""Megabytes."""


def resident():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def solving(solver, refined=False):
    from lamodel.meshing.refine import refine

    model = la.load("vertical_cut")
    mesh = la.mesh(model, elements=16 if refined else 30, fans=False)
    mesh = refine(mesh, range(len(mesh))) if refined else mesh
    return lambda: la.solve(model, mesh=mesh, order=1, regions=2, solver=solver)


def meshing():
    model = la.Model("Block with a cavity", "3d")
    holes = [
        la.extrude(la.circle((0, 1), radius), 2, along=axis) for axis, radius in (("x", 0.5), ("y", 0.3))
    ]
    body = model.body("block", la.box((0, 0, 0), (2, 2, 2)) - holes[0] - holes[1], la.VonMises(1))
    model.fix(body.at(z=0))
    model.load("q", la.Pressure(body.at(z=2), 1))
    return lambda: la.mesh(model, elements=200)


def plotting():
    from matplotlib import pyplot

    result = solving("clarabel")()

    def once():
        figure = la.plot(result)
        figure.savefig(io.BytesIO(), format="png")
        pyplot.close(figure)  # pyplot keeps each of its figures until then

    return once


def writing():
    result, folder = solving("clarabel")(), TemporaryDirectory()
    return lambda: la.write(result, Path(folder.name, "mechanism.png"))


def with_workers():
    from concurrent.futures import ProcessPoolExecutor

    pool = ProcessPoolExecutor(1)
    pool.submit(resident).result()
    return solving(la.ADMM(rounds=2, executor=pool)), lambda: resident() + pool.submit(resident).result()


REPEATED = {
    "clarabel": lambda: solving("clarabel"),
    "highs": lambda: solving("highs(facets=12)"),
    "ipopt": lambda: solving("ipopt"),
    "pyomo": lambda: solving("appsi_highs(facets=6)"),
    "schur": lambda: solving("schur"),
    "benders": lambda: solving("benders(rounds=2)"),
    "admm": lambda: solving("admm(rounds=2)"),
    "dantzig-wolfe": lambda: solving("dantzig-wolfe(rounds=4)"),
    "overlap": lambda: solving("overlap(rounds=1)", refined=True),
    "worker": with_workers,
    "netgen": meshing,
    "figures": plotting,
    "pictures": writing,
}


def growth(name):
    made = REPEATED[name]()
    once, weigh = made if isinstance(made, tuple) else (made, resident)
    sizes = []
    for _ in range(REPEATS):
        once()
        sizes.append(weigh())
    grown = max(sizes) - max(sizes[:WARM_UP])
    print(f"{name:14} {sizes[WARM_UP - 1]:5.0f} MB after {WARM_UP}, {grown:4.0f} MB more by {REPEATS}")
    return grown < MOST_GROWTH


def overlap_peak():
    result = la.solve(la.load("vertical_cut"), gap=0.006, solver="overlap")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    print(f"overlap-cut gap {result.gap:.2%}, {len(result.mesh)} cells, {peak:.0f} MB")
    return result.status == "converged" and peak < MOST_FOR_OVERLAP


if __name__ == "__main__":
    cases = sys.argv[1:] or [*REPEATED, "overlap-cut"]
    if len(cases) == 1:
        sys.exit(not (overlap_peak() if cases == ["overlap-cut"] else growth(cases[0])))
    runs = [subprocess.run([sys.executable, "-m", "tests.benchmarks.memory", case]) for case in cases]
    sys.exit(any(run.returncode for run in runs))
