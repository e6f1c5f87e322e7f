"""Schur beside Clarabel as release 0.1.0 sets it; its fall-backs, its workers and its scale.

    python -m tests.benchmarks.schur beside [CASE ...] | fallbacks [COUNT] | workers | cluster | growth |
    largest

Each solve has a process of its own, so its peak memory is its own, and the kernels are loaded before the
clock starts. Set OPENBLAS_NUM_THREADS=1, and cap the memory with `ulimit -v`.
"""

import os
import sys
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np

import lamodel as la
from tests.benchmarks.random_models import KINDS
from tests.benchmarks.speed import apart, gigabytes, shares

LONGEST = 600
"""Clarabel's seconds, beyond which it is judged by the iteration."""


def block(criterion):
    """A rough square punch on a block."""
    model = la.Model("Punch", "3d")
    soil = model.body("soil", la.box((0, 0, -2), (3, 3, 0)), criterion)
    platen = model.rigid("punch", soil.at(x=(0, 0.5), y=(0, 0.5), z=0))
    model.symmetry(soil.at(x=0) | soil.at(y=0))
    model.fix(soil.at(z=-2) | soil.at(x=3) | soil.at(y=3))
    model.load("V", la.Force(platen, (0, 0, -0.25)))
    return model


MODELS = {
    "cut": lambda: la.load("vertical_cut"),
    "footing": lambda: la.load("strip_footing", phi=30),
    "mises": lambda: la.load("square_plate"),
    "coulomb": lambda: block(la.MohrCoulomb(1, 20)),
}
CASES = [f"{name}:{cells}" for cells in (2500, 10_000, 40_000) for name in ("cut", "footing")]
CASES += ["mises:1500", "coulomb:1500"]


def compiled(name, cells, bound, **options):
    model = MODELS[name]()
    return la.compile(model, bound, la.mesh(model, cells), **options)


def warm(name):
    la.Schur().solve(compiled(name, 100, "lower"))


def pace(solution):
    """The seconds of a typical iteration."""
    return float(np.median([b["seconds"] - a["seconds"] for a, b in pairwise(solution.history)]))


def one_solve(name, cells, bound, solver, options=None):
    if isinstance(solver, la.Schur):
        warm(name)
    program = compiled(name, cells, bound, **(options or {}))
    solution = solver.solve(program)
    peak, start = gigabytes(), time.perf_counter()
    certificate = (
        program.context.proof(solution.x, solution.duals).certificate if solution.iterations > 5 else None
    )
    return {
        "cells": len(program.region),
        "value": solution.value,
        "bound": certificate and certificate.bound("max"),
        "seconds": solution.seconds,
        "checking": time.perf_counter() - start,
        "iterations": solution.iterations,
        "pace": pace(solution),
        "GB": peak,
        "GB checked": gigabytes(),
        "bytes": np.median([line.get("bytes", 0) for line in solution.history]),
        "top": np.median([line.get("master_seconds", 0) for line in solution.history]),
        "fallback": solution.fallback,
    }


def beside(*cases):
    for case in cases or CASES:
        name, cells = case.split(":")
        for bound in ("lower", "upper"):
            ours = apart(one_solve, name, int(cells), bound, la.Schur())
            options = {
                "direct_solve_method": "faer" if name in ("mises", "coulomb") else "qdldl",
            }
            whole = 12 * ours["seconds"] < LONGEST and int(cells) < 30_000
            released = la.Clarabel(options=options | ({} if whole else {"max_iter": 2}))
            theirs = apart(one_solve, name, int(cells), bound, released)
            measure = "seconds" if whole else "pace"
            distance = (
                f"{abs(ours['bound'] / theirs['value'] - 1):.0e} from Clarabel's optimum" if whole else ""
            )
            print(
                f"{name}, {ours['cells']:,} cells, {bound}: "
                f"{theirs[measure] / ours[measure]:.1f} times as fast "
                f"({measure}: {ours[measure]:.2f} and {theirs[measure]:.2f}; {ours['iterations']} and "
                f"{theirs['iterations']} iterations; {ours['GB']:.2f} and {theirs['GB']:.2f} GB); "
                f"bound {ours['bound']:.7f} {distance} {ours['fallback'] or ''}",
                flush=True,
            )


class Counted(la.Schur):
    """Counts its programmes, and those that go to Clarabel, unsolved or with a field that failed."""

    counts = Counter()  # noqa: RUF012

    def solve(self, program, **limits):
        solution = super().solve(program, **limits)
        self.counts["programmes"] += 1
        if solution.fallback:
            self.counts["rays" if "ray" in solution.fallback.reason else "unfinished"] += 1
            print(
                f"    {program.pyomo.name}, {len(program.region)} cells, {program.bound}: {solution.fallback}"
            )
        return solution

    def safer(self):
        self.counts["failed checks"] += 1
        print("    a field failed its check")
        return super().safer()


def fallbacks(count="200"):
    shipped = (la.load(path.stem) for path in sorted(Path("models").glob("[!e]*.py")))
    random = (KINDS[seed % len(KINDS)](seed) for seed in range(int(count)))
    for title, models in (("shipped", shipped), ("random", random)):
        Counted.counts.clear()
        for model in models:
            options = {"gap": 0.1 if model.setting == "3d" else 0.02, "solver": Counted(regions=1)}
            result = (la.solve if model.loads else la.safety_factor)(model, max_elements=1500, **options)
            Counted.counts[result.status if la.verify(result).ok else "unverified"] += 1
        print(title, dict(Counted.counts), flush=True)


def workers():
    for bound in ("lower", "upper"):
        one, two = (
            apart(one_solve, "cut", 40_000, bound, la.Schur(workers=n), {"regions": 4}) for n in (1, 2)
        )
        print(
            f"{bound}: {one['seconds']:.1f} s, and {two['seconds']:.1f} s with two workers: "
            f"{one['seconds'] / two['seconds']:.2f} times as fast; "
            f"the same digits: {one['value'] == two['value']}",
            flush=True,
        )


def cluster(cells="40000"):
    from distributed import Client, LocalCluster

    alone = apart(one_solve, "cut", int(cells), "upper", la.Schur(), {"regions": 4})
    program = compiled("cut", int(cells), "upper", regions=4)
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1, "memory_limit": 0}
    with LocalCluster(n_workers=4, silence_logs=50, **settings) as local, Client(local) as client:

        def high_water_mark():
            return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e6

        def kill(line):
            print(f"    iteration {line['iteration']}, {line['seconds']:.0f} s", flush=True)
            if line["iteration"] == 8:
                peaks.extend(client.run(high_water_mark).values())
                os.kill(local.workers[0].pid, 9)

        peaks = []
        solution = la.Schur(executor=client, callback=kill).solve(program)
    print(
        f"one process: {alone['GB']:.2f} GB; "
        f"the largest of four workers: {max(peaks) / alone['GB']:.0%} of that; "
        f"with one killed, the same digits: {solution.value == alone['value']}"
    )


def growth():
    for bound in ("lower", "upper"):
        options = {"order": 1, "regions": 64}
        small, large = (
            apart(one_solve, "cut", n, bound, la.Schur(rounds=5), options) for n in (10_000, 100_000)
        )
        print(
            f"{bound}, 64 regions: {small['bytes'] / 1e6:.1f} and {large['bytes'] / 1e6:.1f} MB sent; "
            f"{small['top']:.2f} and {large['top']:.2f} s in the coordinator"
        )
        options = {"order": 1}
        small, large = (
            apart(one_solve, "cut", n, bound, la.Schur(rounds=5), options) for n in (10_000, 100_000)
        )
        print(
            f"{bound}, {small['cells']:,} and {large['cells']:,} cells: {small['pace']:.2f} and "
            f"{large['pace']:.2f} s an iteration, {large['pace'] / small['pace']:.1f}-fold",
            flush=True,
        )


def largest():
    start, model = time.perf_counter(), MODELS["cut"]()
    result = la.solve(model, mesh=la.mesh(model, 250_000), order=1, memory_limit=12)
    print(
        result, f"\n{(time.perf_counter() - start) / 60:.1f} minutes, {gigabytes():.1f} GB; {shares(result)}"
    )


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
