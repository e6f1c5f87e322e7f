"""What a factor of safety and an envelope cost in solves, and a slope beside xslope. Times are CPU seconds.

    python -m tests.benchmarks.studies [safety] [envelope]
    python -m tests.benchmarks.studies xslope PYTHON [DIVISIONS]...

PYTHON is the interpreter of another environment, made by `pip install "xslope[fem]"`. Its elements are
the slope's width over DIVISIONS in size; 80 is what its own guide takes.
"""

import json
import math
import subprocess
import sys
import tempfile
import time

import numpy as np
import shapely

import lamodel as la

SLOPES = {
    "ACADS 1(a)": ("slope_acads_1a", {}, 0.99),
    "Griffiths and Lane 1": ("slope_griffiths_lane", {}, 1.37),
    "the same, submerged": ("slope_griffiths_lane", {"water_level": 50}, 1.85),
    "ACADS 3(a)": ("slope_acads_3a", {}, 1.26),
    "cut in clay": ("vertical_cut", {}, 3.776),
    "dry sand": ("slope_acads_1a", {"c": 0, "phi": 35}, 2 * math.tan(math.radians(35))),
}

XSLOPE = """
import json, sys, time
from shapely.geometry import Polygon
from xslope import __version__, fem, fileio, mesh

outline = Polygon([(20, 20), (70, 20), (70, 35), (50, 35), (30, 25), (20, 25)])
soil = {"name": "soil", "gamma": 20, "option": "mc", "c": 3, "phi": 19.6, "u": "none", "E": 5e4, "nu": 0.3}
data = {"unit_system": "si", "gamma_water": 9.81, "tcrack_depth": 0, "tcrack_water": 0, "k_seismic": 0,
        "materials": [soil], "polygons": [{"mat_id": 0, "polygon": outline}]}
fileio.save_slope_data_to_xlsx(data, "slope.xlsx", template=fileio.default_template_path())
data = fileio.load_slope_data("slope.xlsx")
start = time.process_time()
made = mesh.build_mesh_from_polygons(mesh.get_material_polygons(data), 50 / float(sys.argv[1]), "tri6")
found = fem.solve_ssrm(fem.build_fem_data(data, made), 0.7, 1.4, tolerance=0.01, capture_failure_state=False)
print(json.dumps([__version__, len(made["elements"]), found["FS"], time.process_time() - start]))
"""


def timed(study, *arguments, **options):
    start = time.process_time()
    answer = study(*arguments, **options)
    return answer, time.process_time() - start


def safety():
    """Against the load factor on all the loads, at the strength that the slope has."""
    for title, (name, parameters, reference) in SLOPES.items():
        model = la.load(name, **parameters)
        result, seconds = timed(la.safety_factor, model)
        line = (
            f"{title}: {result.bracket()} (reference {reference:.4g}), gap {result.gap:.2%}, {seconds:.1f} s"
        )
        if parameters.get("c") != 0:  # the load factor on the weight of sand is 0 or infinite
            solved, once = timed(la.solve, model.all_variable())
            line += (
                f"; a solve to {solved.gap:.2%} takes {once:.1f} s; ratio {seconds / once:.2f} (at most 4)"
            )
        print(line, flush=True)


def envelope():
    """Against solves toward points spread along a quarter of Green's curve."""
    model = la.load("footing_vhm", turns=False)
    domain, seconds = timed(la.envelope, model, "H", "V")
    h = np.sin(np.linspace(-math.pi / 2, math.pi / 2, 2001))
    v = 1 + math.pi - np.arcsin(np.abs(h)) + np.sqrt(1 - h**2)
    exact = shapely.Polygon([*zip(h, v, strict=True), *zip(-h, -v, strict=True)])
    between = exact.buffer(1e-6).contains(shapely.Polygon(domain.inner))
    between &= shapely.Polygon(domain.outer).contains(exact)
    print(domain, f"Green's curve lies between: {between}. {seconds:.1f} s", sep="\n", flush=True)
    times = [
        timed(la.solve, model.combination({"H": h[i], "V": v[i]}), gap=0.02)[1]
        for i in range(1000, 2000, 200)
    ]
    print(f"Solves: {np.round(times, 1)} s. Over their mean: {seconds / np.mean(times):.1f} (at most 15)")


def xslope(python, *divisions):
    result, ours = timed(la.safety_factor, la.load("slope_acads_1a"))
    print(f"lamodel: {result.bracket()}, {result.elements} elements, {ours:.1f} s", flush=True)
    for count in divisions or ("25", "80"):
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run(
                [python, "-c", XSLOPE, count], cwd=folder, stdout=subprocess.PIPE, check=True
            )
        version, elements, factor, theirs = json.loads(done.stdout.splitlines()[-1])
        figures = f"{factor:.3f} on {elements} elements, {theirs:.1f} s: {theirs / ours:.1f} times lamodel's"
        print(f"xslope {version}: {figures}", flush=True)


if __name__ == "__main__":
    la.solve(la.load("vertical_cut"), gap=0.5)  # so that no timing includes an import
    words = sys.argv[1:] or ["safety", "envelope"]
    if words[0] == "xslope":
        xslope(*words[1:])
    else:
        for word in words:
            {"safety": safety, "envelope": envelope}[word]()
