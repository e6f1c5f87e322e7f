"""The decompositions against the undivided solve. Run from the top of the repository:

    python -m tests.benchmarks.decomposition accuracy dantzig-wolfe:nested --elements 250 --regions 2 4
    python -m tests.benchmarks.decomposition accuracy benders --elements 250 --regions 2 4
    python -m tests.benchmarks.decomposition accuracy admm --elements 4000 --regions 2 4 8
    python -m tests.benchmarks.decomposition sweeps --elements 2300
    python -m tests.benchmarks.decomposition adaptive
    python -m tests.benchmarks.decomposition scale --elements 100000 --regions 16

`scale` runs each solve in a fresh process, and reports the peak memory of the largest process that took part.
"""

import argparse
import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import lamodel as la
from lamodel.solvers.registry import solver_from
from tests.decomposition.cases import MODELS, refined, shortfall

PUBLISHED = 3.7776
"""A factor inside every published bracket on the vertical cut."""


def accuracy(options):
    for name, bound, regions in product(options.models, options.bounds, options.regions):
        model = MODELS[name]()
        mesh = la.mesh(model, options.elements)
        program = la.compile(model, bound, mesh=mesh, order=options.order, regions=regions)
        start = time.process_time()
        solution = solver_from(options.method).solve(program)
        middle = time.process_time()
        missed = shortfall(program, solution)
        ratio = (middle - start) / (time.process_time() - middle)
        print(
            f"{name}, {bound}, {len(mesh)} cells, {regions} regions: {solution.message}, "
            f"{missed:.3%} from the optimum, in {ratio:.0f} times its CPU time",
            flush=True,
        )


def ladder(name, options):
    """A model, a mesh, and one refined from it to about sixteen times the cells."""
    model = MODELS[name]()
    mesh = la.mesh(model, options.elements // 16, fans=options.fans)
    return model, mesh, refined(mesh, 16)


def sweeps(options):
    for name in options.models:
        model, mesh, finer = ladder(name, options)
        coarse = la.solve(model, mesh=mesh, order=options.order)
        for bound, regions in product(options.bounds, options.regions):
            program = la.compile(model, bound, mesh=finer, order=options.order, regions=regions)
            start, optimum = getattr(coarse, bound), la.Clarabel().solve(program).value
            history = la.Overlap(initial=coarse, rounds=options.sweeps).solve(program).history
            print(
                f"{name}, {bound}, {len(mesh)} to {len(finer)} cells, {regions} regions: from {start:.4f} "
                f"toward {optimum:.4f}, by sweep",
                *(f"{(line[bound] - start) / (optimum - start):.0%}" for line in history[1:]),
                flush=True,
            )


def adaptive(_):
    for solver in ("clarabel", "overlap"):
        start = time.process_time()
        result = la.solve(MODELS["cut"](), gap=0.005, solver=solver)
        spent = time.process_time() - start
        assert result.lower < PUBLISHED < result.upper
        print(f"{solver}: {result.bracket()}, {result.elements} cells, {spent:.0f} s of CPU")


def measured(options, bound, workers):
    """One solve: undivided, or by Overlap with this many workers."""
    model, mesh, finer = ladder("cut", options)
    coarse = la.solve(model, mesh=mesh, order=options.order) if workers else None
    regions = options.regions[0]
    program = la.compile(model, bound, mesh=finer, order=options.order, regions=regions if workers else None)
    solver = la.Overlap(initial=coarse, rounds=options.sweeps, workers=workers) if workers else la.Clarabel()
    solution = solver.solve(program)
    proof = program.context.proof(solution.x, solution.duals)
    own, others = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return {
        "cells": len(finer),
        "start": coarse and getattr(coarse, bound),
        "bound": proof.certificate.bound(),
        "seconds": round(solution.seconds, 1),
        "in regions": round(sum(line.get("region_seconds", 0) for line in solution.history), 1),
        "MB": max(own.ru_maxrss, others.ru_maxrss) // 1024,
    }


def scale(options):
    for bound in options.bounds:
        runs = {}
        for workers in (0, *options.workers):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                runs[workers] = fresh.submit(measured, options, bound, workers).result()
            print(
                bound, f"Overlap, {workers} workers:" if workers else "undivided:", runs[workers], flush=True
            )
        first, last = runs[options.workers[0]], runs[options.workers[-1]]
        print(f"memory, over the undivided solve's: {last['MB'] / runs[0]['MB']:.2f}")
        print(f"speed with the most workers, over the fewest: {first['seconds'] / last['seconds']:.2f}")


if __name__ == "__main__":
    studies = {study.__name__: study for study in (accuracy, sweeps, adaptive, scale)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("study", choices=studies)
    parser.add_argument("method", nargs="?", default="admm")
    parser.add_argument("--elements", type=int, default=250)
    parser.add_argument("--order", type=int, default=1)
    parser.add_argument("--sweeps", type=int, default=20)
    parser.add_argument("--fans", action="store_true", help="give fans to the mesh that Overlap starts from")
    parser.add_argument("--regions", type=int, nargs="+", default=[4])
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--models", nargs="+", choices=MODELS, default=list(MODELS))
    parser.add_argument("--bounds", nargs="+", choices=["lower", "upper"], default=["lower", "upper"])
    chosen = parser.parse_args()
    studies[chosen.study](chosen)
