"""What a fresh interpreter loads."""

import subprocess
import sys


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
