"""The back ends beside Clarabel, on the boxed cut and on a footing with friction.

    python -m tests.benchmarks.back_ends [mesh] [pyomo] [gap]

mesh: how far each lies from the conic optimum on one mesh. pyomo: the cost of building and reading the Pyomo
model. gap: the processor time that each takes to reach 1%. With no argument it runs all three.
"""

import sys
import time

import lamodel as la
from lamodel.program.program import assemble

CASES = {"cut": ("vertical_cut", {}), "footing at 30 degrees": ("strip_footing", {"phi": 30})}


def timed(work, *arguments, **options):
    start = time.process_time()
    return work(*arguments, **options), time.process_time() - start


def on_one_mesh():
    solvers = {"ipopt": la.Ipopt()} | {f"{n} facets": la.HiGHS(n) for n in (12, 24, 128)}
    for label, (name, parameters) in CASES.items():
        model = la.load(name, **parameters)
        mesh = la.mesh(model, 100)
        for bound in ("lower", "upper"):
            program = la.compile(model, bound, mesh=mesh)
            conic, seconds = timed(la.Clarabel().solve, program)
            dual = la.Clarabel().solve(la.dualise(program)).value
            figures = [f"dual {dual / conic.value - 1:+.1e}"]
            for key, solver in solvers.items():
                solution, spent = timed(solver.solve, program)
                figures.append(
                    f"{key} {solution.value / conic.value - 1:+.1e} ({spent / seconds:.0f}x the time)"
                )
            print(
                f"{label}, {len(mesh)} elements, {bound} {conic.value:.6f}: {', '.join(figures)}", flush=True
            )


def pyomo_share():
    model = la.load("vertical_cut")
    for elements in (200, 2000):
        program = la.compile(model, "lower", mesh=la.mesh(model, elements), regions=4)
        parts = {"bound": "lower", "region": program.region, "names": program.names}
        _, building = timed(assemble, program.builder, **parts)
        _, reading = timed(program.read)
        _, solving = timed(la.Clarabel().solve, program)
        print(
            f"{len(program.region)} elements: Pyomo is {(building + reading) / solving:.1%} of a solve",
            flush=True,
        )


def to_the_gap():
    for label, (name, parameters) in CASES.items():
        for solver in ("clarabel", "ipopt", "highs"):
            result, seconds = timed(la.solve, la.load(name, **parameters), solver=solver)
            print(
                f"{label}, {solver}: {result.bracket()}, {result.elements} elements, {seconds:.1f} s",
                flush=True,
            )


if __name__ == "__main__":
    parts = {"mesh": on_one_mesh, "pyomo": pyomo_share, "gap": to_the_gap}
    for part in sys.argv[1:] or parts:
        parts[part]()
