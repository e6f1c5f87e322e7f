"""What a type checker and an editor see of the public names."""

import re
import subprocess
import sys
from pathlib import Path

import jedi
import pytest

import lamodel as la

ROOT = Path(__file__).parents[1]

ARRAY_LIKES = """
import numpy as np
import lamodel as la

model = la.Model("Bank")
shape = la.polygon(np.array([[0, 0], [4, 0], [4, 2], [0, 2]])) - la.circle(np.ones(2), 0.5)
soil = model.body("soil", shape, la.Orthotropic(la.Tresca(la.Linear(9, [0, -1])), 1, 1, 2, axis=np.ones(2)))
model.fix(soil.along(np.zeros(2), [4, 0]))
model.water(np.array([[0, 1], [4, 1]]))
model.load("q", la.Traction(soil.at(x=np.array([0, 1]), y=2), np.array([0, -1])))
"""


def test_mypy_accepts_the_tutorial_and_rejects_wrong_arguments_and_names(tmp_path):
    page = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    blocks = re.findall(r"^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    (tmp_path / "tutorial.py").write_text("\n".join(blocks), "utf-8")
    (tmp_path / "arrays.py").write_text(ARRAY_LIKES)
    (tmp_path / "wrong.py").write_text("import lamodel as la\nla.Model(1, 2, 3, 4)\nla.solv\n")
    # At the root it shares the cache of the project's own run of mypy.
    command = [sys.executable, "-m", "mypy", *tmp_path.glob("*.py")]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert blocks and set(re.findall(r"(\w+\.py:\d+): error", said)) == {"wrong.py:2", "wrong.py:3"}, said


def test_lists_and_arrays_are_stored_as_tuples():
    exec(ARRAY_LIKES, scope := {})
    (traction,) = scope["model"].loads["q"]
    assert traction == la.Traction(scope["soil"].at(x=(0, 1), y=2), (0, -1))
    assert scope["soil"].criterion == la.Orthotropic(la.Tresca(la.Linear(9, (0, -1))), 1, 1, 2, (1, 1))


def completions(line):
    script = jedi.Script(
        f"import lamodel as la\n{line}", project=jedi.Project(ROOT), environment=jedi.InterpreterEnvironment()
    )
    return {completion.name for completion in script.complete()}


def test_jedi_completes_every_public_name_and_the_methods_of_what_they_return():
    assert set(la.__all__) <= completions("la.")
    assert {"at", "along", "around", "named"} <= completions("la.Model('a').body().")


def test_each_public_name_is_defined_under_that_name():
    assert [name for name in la.__all__ if getattr(la, name).__name__ != name] == []


def test_a_misspelt_name_is_met_with_the_nearest():
    with pytest.raises(AttributeError, match="Did you mean 'solve'"):
        la.solv  # noqa: B018


def test_the_import_alone_loads_no_other_module_of_the_package_nor_numpy():
    script = "import sys, lamodel; print(*(n for n in sys.modules if n.startswith(('lamodel', 'numpy'))))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["lamodel"]
