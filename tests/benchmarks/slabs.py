"""Slabs: their speed beside the boxed cut's, the known answers at narrow gaps, and polygons for circles.

    python -m tests.benchmarks.slabs [speed] [values] [polygons]

With no argument it runs the first two. The exit code says whether every figure met its mark.
"""

import math
import sys
import time

import lamodel as la
from tests.benchmarks.speed import apart, gigabytes
from tests.builders import slabs

TIMED = {"clamped_slab": (0.01, 3), "flat_slab": (0.02, 20)}
"""The gap to reach, and the most time as a multiple of the boxed cut's to 1%."""

MOST_GIGABYTES = 1.0


def seconds(name, gap, repeats):
    """The least time on the clock and on the processor, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter(), time.process_time()
        result = la.solve(la.load(name), gap)
        times.append((time.perf_counter() - start[0], time.process_time() - start[1]))
    return *map(min, zip(*times, strict=True)), result


def timed(name):
    gap, most = TIMED[name]
    la.solve(la.load("vertical_cut"), gap=0.1, solver="schur")  # start-up aside
    *cut, _ = seconds("vertical_cut", 0.01, 3)
    *own, result = seconds(name, gap, 3 if most < 10 else 1)
    print(
        f"{name}: {result.bracket()}, {result.elements:,} cells, {own[0]:.1f} s, {own[0] / cut[0]:.1f} times "
        f"the cut's {cut[0]:.2f} s ({own[1] / cut[1]:.1f} in processor time), {gigabytes():.2f} GB",
        flush=True,
    )
    return result.status == "converged" and own[0] <= most * cut[0] and gigabytes() < MOST_GIGABYTES


def speed():
    return [apart(timed, name) for name in TIMED]


def bracketed(name, model, low, high, gap=0.005):
    """Whether the bracket closes, verifies, and meets the range in which the answer lies."""
    result = la.solve(model, gap, time_limit=300)
    met = (
        result.status == "converged" and result.lower <= high and low <= result.upper and la.verify(result).ok
    )
    wanted = f"{low:.6g}" if low == high else f"{low:.6g} to {high:.6g}"
    figures = f"gap {result.gap:.2%}, {result.elements:,} cells, {result.seconds:.0f} s"
    print(f"{name}: {result.bracket()} beside {wanted}, {figures}{'' if met else ', MISSED'}", flush=True)
    return met


def one_way():
    model, slab = slabs.rectangle(None, la.PlateSection(1, hogging=1.5), size=(2, 1))
    model.fix(slab.at(x=0) | slab.at(x=2))
    model.load("p", la.Pressure(slab, 1))
    return model


def values():
    mises = la.PlateSection(1, "mises")
    met = [
        bracketed("square, simple", slabs.pressed("pin"), 24, 24),
        bracketed("square, clamped", slabs.pressed("fix"), 42.851, 42.851, gap=0.001),
        bracketed("square, simple, von Mises", slabs.pressed("pin", mises), 25.015, 25.025),
        bracketed("square, clamped, von Mises", slabs.pressed("fix", mises), 44.15, 44.25),
        bracketed("one-way span", one_way(), 8 * 2.5 / 4, 8 * 2.5 / 4),
    ]
    for (locus, support), exact in slabs.CIRCLES.items():
        if locus != "johansen":  # the bracket must hold the exact value, and so overlap any that does
            shell = la.solve(slabs.disc_as_shell(locus, support), 0.001)
            print(f"as a shell: {shell.bracket()}")
            met.append(shell.lower <= exact + 5e-5 and exact - 5e-5 <= shell.upper)
        met.append(bracketed(f"circle, {support}, {locus}", slabs.disc(locus, support), exact, exact))
    isotropic = la.solve(slabs.twin(1), 0.005)
    return [*met, bracketed("stretched twin", slabs.twin(1.6), isotropic.lower, isotropic.upper)]


def polygons():
    """How much more a regular polygon carries than the circle round it. Half of one side stands for all."""
    met = []
    for (locus, support), exact in slabs.CIRCLES.items():
        for count in (18, 72, 288):
            x, y = math.cos(math.pi / count), math.sin(math.pi / count)
            model = la.Model("Polygon", "plate")
            slab = model.body("slab", la.polygon([(0, 0), (x, 0), (x, y)]), la.PlateSection(1, locus))
            getattr(model, support)(slab.at(x=x))
            model.symmetry(slab.along((x, y), (0, 0), (x, 0)))
            model.load("p", la.Pressure(slab, 1))
            result = la.solve(model, 2e-4, order=3, max_elements=700)
            low, high = result.lower / exact - 1, result.upper / exact - 1
            print(f"{locus}, {support}, {count} sides: {low:.3%} to {high:.3%} more", flush=True)
            met.append(high > 0)
    return met


if __name__ == "__main__":
    parts = {"speed": speed, "values": values, "polygons": polygons}
    outcomes = [parts[name]() for name in sys.argv[1:] or ("speed", "values")]
    sys.exit(not all(map(all, outcomes)))
