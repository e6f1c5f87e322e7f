"""Time to each gap, peak memory and the share of each stage, on a fixed set; and the uniform baseline.

    python -m tests.benchmarks.speed [set] [baseline] [scaling] [record] [a word of a case's name]

With no argument it runs the first three. Each case has a process of its own, so its peak memory is its own.
"""

import json
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import lamodel as la
from lamodel.engine.compile import program_of

GAPS = (0.1, 0.04, 0.01, 0.003, 0.002, 0.001)
SET = {
    "unbounded cut": ("vertical_cut", {"unbounded": True}, {"gap": 0.001}),
    "Nc at 30": ("strip_footing", {"phi": 30}, {"gap": 0.002}),
    "N-gamma": ("strip_footing", {"c": 0, "phi": 30, "unit_weight": 2, "rough": True}, {"gap": 0.01}),
    "circular footing": ("circular_footing", {}, {"gap": 0.003}),
    "wet slope's safety": ("slope_acads_3a", {}, {"gap": 0.01}),
    "square plate": ("square_plate", {}, {"gap": 0.04, "time_limit": 600}),
    "stepped tank": ("stepped_tank", {}, {"gap": 0.002}),
}


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def gigabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def shares(result):
    total = sum(result.timings.values())
    return ", ".join(f"{stage} {seconds / total:.0%}" for stage, seconds in sorted(result.timings.items()))


def case(name):
    example, parameters, options = SET[name]
    model = la.load(example, **parameters)
    la.solve(la.load("ssnv124_block"))  # start-up aside
    result = (la.solve if model.loads else la.safety_factor)(model, **{"time_limit": 300, **options})
    reached = {gap: [row.seconds for row in result.history if row.gap <= gap] for gap in GAPS}
    times = ", ".join(f"{gap:.1%} in {seconds[0]:.1f} s" for gap, seconds in reached.items() if seconds)
    figures = f"gap {result.gap:.2%}, {result.elements:,} cells, {result.seconds:.1f} s, {gigabytes():.2f} GB"
    return f"{name}: {result.bracket()}, {figures}\n    {times}\n    {shares(result)}"


def command(*words):
    """The whole command's answer, seconds and gigabytes."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "lamodel", *words, "--json", "-q"], stdout=subprocess.PIPE
    ) as run:
        answer = json.load(run.stdout)
        usage = os.wait4(run.pid, 0)[2]
    return answer, time.perf_counter() - start, usage.ru_maxrss / 1e6


def uniform():
    """The least time in which linear stresses on one uniform mesh, with Clarabel's defaults, give 1%."""
    model, elements, solver = la.load("vertical_cut"), 600, la.Clarabel(tuned=False)
    wide = None  # the gap and the seconds of the finest mesh that fell short
    while True:
        start = time.perf_counter()
        mesh = la.mesh(model, elements, fans=False)
        lower, upper = (solver.solve(la.compile(model, b, mesh, order=1)).value for b in ("lower", "upper"))
        gap, seconds = 2 * (upper - lower) / (upper + lower), time.perf_counter() - start
        print(f"    uniform, {len(mesh):,} cells: {gap:.2%} in {seconds:.1f} s", flush=True)
        if gap <= 0.01:  # interpolate, so that a mesh finer than need be does not flatter the ratio
            return np.exp(np.interp(np.log(0.01), *np.log([(gap, seconds), wide]).T))
        wide = gap, seconds
        elements = int(elements * min(max((gap / 0.01) ** 2, 1.15), 4))


def baseline():
    slow, times = apart(uniform), []
    print(f"    uniform, interpolated to 1%: {slow:.1f} s")
    for gap in ("1%", "0.1%"):
        answer, seconds, memory = min(
            (command("solve", "vertical_cut", "--gap", gap) for _ in range(2)), key=lambda r: r[1]
        )
        times.append(seconds)
        print(
            f"boxed cut to {gap}: {answer['lower']:.5f} to {answer['upper']:.5f}, "
            f"{answer['elements']:,} cells, "
            f"{seconds:.2f} s, {memory:.2f} GB; {slow / seconds:.1f} times as fast as the uniform 1%"
        )
    print(f"from 1% to 0.1% the time grows {times[1] / times[0]:.1f}-fold")
    print(apart(pyomo_share))


def pyomo_share():
    model = la.load("vertical_cut")
    la.solve(la.load("ssnv124_block"))
    result, spent = la.solve(model), 0.0
    for proof, bound in ((result.static, "lower"), (result.kinematic, "upper")):
        problem = proof.field.problem
        start = time.perf_counter()
        program = program_of(problem, bound)
        program.read()
        middle = time.perf_counter()
        program.context.family.formulate(problem, bound)
        spent += (middle - start) - (time.perf_counter() - middle)
    share = spent * len(result.history) / sum(result.timings.values())
    return f"building and reading Pyomo: at most {share:.1%} of the run to 1%, start-up aside"


def overhead(elements):
    """Seconds and peak bytes of everything but the solver."""
    model = la.load("vertical_cut")
    la.solve(model, mesh=la.mesh(model, 50))

    def work():
        mesh, fields = la.mesh(model, elements), []
        for bound in ("lower", "upper"):
            program = la.compile(model, bound, mesh)
            program.read()
            duals = {rows.name: np.ones(len(rows.offset)) for rows in program.builder.rows}
            fields.append(program.context.proof(np.ones(program.builder.size), duals).field)
        gaps = program.context.family.local_gap(*fields)
        program.context.family.refine(mesh, gaps > np.median(gaps), None, None)
        return len(mesh)

    start = time.process_time()
    cells = work()
    seconds = time.process_time() - start
    tracemalloc.start()
    work()
    return np.array([seconds, tracemalloc.get_traced_memory()[1]]) * elements / cells


def scaling():
    small, large = apart(overhead, 10_000), apart(overhead, 100_000)
    print(
        "from 10,000 to 100,000 triangles, all but the solver: time x{:.1f}, memory x{:.1f}".format(
            *large / small
        )
    )


def record():
    with tempfile.TemporaryDirectory() as folder:
        words = ["vertical_cut", "--set", "unbounded=true", "--gap", "0.0075%", "--time-limit", "600"]
        answer, seconds, memory = command("solve", *words, "--out", folder)
        checked = subprocess.run(
            [sys.executable, "-m", "lamodel", "verify", f"{folder}/result.lamodel"], check=False
        )
    print(
        f"record: {answer['lower']:.6f} to {answer['upper']:.6f}, {answer['elements']:,} cells, "
        f"{seconds:.0f} s, {memory:.1f} GB; verify exits with {checked.returncode}"
    )


if __name__ == "__main__":
    for word in sys.argv[1:] or ["set", "baseline", "scaling"]:
        if word in ("baseline", "scaling", "record"):
            globals()[word]()
        for name in SET:
            if word == "set" or word in name:
                print(apart(case, name), flush=True)
