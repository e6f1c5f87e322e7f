"""Install from a wheel and from a git URL, outside the checkout, and solve an example with each solver.

python -m tests.benchmarks.installed
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def run(folder, *words):
    return subprocess.run(
        list(map(str, words)), cwd=folder, check=True, capture_output=True, text=True
    ).stdout


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        programs = Path(folder, "environment", "bin")
        run(folder, sys.executable, "-m", "venv", "environment")
        run(folder, programs / "pip", "wheel", "--no-deps", ROOT)
        for source in (next(Path(folder).glob("lamodel*.whl")), f"git+{ROOT.as_uri()}"):
            run(folder, programs / "pip", "install", source)
            for solver in ("clarabel", "highs", "ipopt"):
                words = ["solve", "vertical_cut", "--gap", "3%", "--solver", solver, "--json"]
                answer = json.loads(run(folder, programs / "lamodel", *words))
                assert answer["lower"] < 3.7752 < 3.7776 < answer["upper"], answer
                print(f"{Path(source).name}, {solver}: {answer['lower']:.4f} to {answer['upper']:.4f}")
            run(folder, programs / "pip", "uninstall", "--yes", "lamodel")
