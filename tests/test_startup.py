"""What a fresh interpreter loads."""

import subprocess
import sys
from pathlib import Path

import pytest


def test_a_solve_leaves_scipy_whole_and_its_statistics_unloaded():
    script = """
import sys, lamodel as la
la.solve(la.load("ssnv124_block"))
assert "scipy.stats" not in sys.modules and "matplotlib" not in sys.modules
from pyomo.common.dependencies import scipy
from scipy.integrate import quad
assert scipy.stats.norm.cdf(0) == 0.5 and abs(quad(abs, 0, 2)[0] - 2) < 1e-12
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("name", ["footing", "safety", "tube"])
def test_verify_loads_no_formulation_programme_or_solver(name):
    script = f"""
import re, sys, lamodel as la
assert la.verify({str(Path(__file__).parent / "output" / "version_1" / f"{name}.lamodel")!r}).ok
barred = r"pyomo|clarabel|highspy|matplotlib|lamodel.(program|solvers|decomposition|engine|.*formulation)"
assert not (loaded := [name for name in sys.modules if re.match(barred, name)]), loaded
"""
    subprocess.run([sys.executable, "-c", script], check=True)
