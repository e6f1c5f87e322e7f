"""solve, check, new and export, as a user runs them."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from lamodel.cli import COMMANDS, main

BLOCK = """\
import os
import lamodel as la

print("chatter")


def build(c=1.0, confined=False, weight=0.0):
    os.write(1, b"chatter from a library")
    model = la.Model("Block", "plane_strain")
    clay = model.body("clay", la.rectangle((0, 0), (1, 1)), la.Tresca(c), weight)
    model.roller(clay.at(y=0) | clay.at(x=0))
    model.permanent(la.Gravity())
    if confined:
        model.roller(clay.at(x=1))
    model.load("p", la.Pressure(clay.at(y=1), 1))
    return model
"""
PROGRAM = [sys.executable, "-m", "lamodel"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("block.py").write_text(BLOCK)


def run(line):
    return CliRunner().invoke(main, line, catch_exceptions=False)


def test_json_is_alone_on_stdout_and_progress_is_on_stderr():
    done = subprocess.run([*PROGRAM, "solve", "block.py", "--set", "c=3", "--json"], capture_output=True)
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["status"]) == (0, "converged")
    assert answer["lower"] <= 6 <= answer["upper"] and answer["gap"] <= 0.01
    assert answer["elements"] > 0 and answer["seconds"] > 0
    assert b"chatter from a library" in done.stderr and b"round" in done.stderr


@pytest.mark.parametrize(
    ("line", "code", "status"),
    [
        ("block.py --gap 0.05 --order 1 --regions 2", 0, "converged"),
        ("vertical_cut --gap 0.01% --elements 30 --max-elements 30", 3, "stopped"),
        ("block.py --set confined=true --elements 10", 4, "no_collapse"),
        ("block.py --set weight=100 --elements 10", 4, "overloaded"),
        ("block.py --set c=-1", 2, "error"),
        ("missing.py", 2, "error"),
    ],
)
def test_the_exit_code_tells_the_outcome(line, code, status):
    done = run(f"solve {line} --json")
    assert (done.exit_code, json.loads(done.stdout)["status"]) == (code, status)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve block.py --gap 1", "1% or as 0.01"),
        ("solve block.py --gap nan", "1% or as 0.01"),
        ("solve block.py --solver higs", "Did you mean 'highs'"),
        ("solve block.py --set c=-1", "block.py:10"),
        ("solve block.py --out block.py/results", "cannot be written"),
        ("solve vertical_cat", "Did you mean the example 'vertical_cut'"),
        ("export block.py block.txt", ".mps"),
        ("new nothing_known", "The example must be one of"),
        ("resolve block.py", "The commands are"),
    ],
)
def test_bad_input_gets_a_sentence(line, words):
    done = run(line)
    assert (done.exit_code, done.stdout) == (2, "")
    assert words in done.stderr


def test_a_file_chooses_its_sense_and_the_option_overrides_it():
    Path("block.py").write_text(BLOCK + "sense = 'min'\n")
    for option, exact in (("", -2), ("--sense max", 2)):
        answer = json.loads(run(f"solve block.py --elements 10 --json {option}").stdout)
        assert answer["lower"] <= exact <= answer["upper"] < exact + 0.01


def test_out_writes_the_data_the_pictures_and_the_report():
    assert run("solve block.py --elements 10 --out a/b").exit_code == 0
    names = {path.name for path in Path("a/b").iterdir()}
    assert names >= {"result.json", "result.csv", "result.lamodel", "mechanism.png", "report.html"}
    assert not [name for name in names if name.startswith(".")]


def test_a_file_that_cannot_be_written_does_not_cost_the_others():
    Path("out/result.json").mkdir(parents=True)
    done = run("solve block.py --set confined=true --elements 4 --out out --json")
    assert done.exit_code == 2 and "result.json was not written" in done.stderr
    assert json.loads(done.stdout)["status"] == "no_collapse" and Path("out/report.html").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_gives_the_best_bracket_so_far():
    def listening():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    line = [*PROGRAM, "solve", "vertical_cut", "--gap", "0.001%", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(line, preexec_fn=listening, **pipes) as process:
        assert b"round" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate(timeout=120)[0])
    assert (process.returncode, answer["status"]) == (3, "stopped")
    assert answer["lower"] < 3.78 and answer["upper"] > 3.775


def test_check_lists_and_draws_a_new_file():
    assert run("new gravity_wall wall.py").exit_code == 0
    done = run("check wall.py --set phi=35")
    assert done.exit_code == 0 and "MohrCoulomb(c=2, phi=35)" in done.stdout
    assert Path("wall-model.png").read_bytes().startswith(b"\x89PNG")


def test_new_lists_the_examples_and_keeps_a_file_that_exists():
    assert "strip_footing" in run("new").stdout
    assert run("new block.py").exit_code == 2
    assert Path("block.py").read_text() == BLOCK
    assert run("new block.py --force").exit_code == 0
    assert "Strip footing" in Path("block.py").read_text()


@pytest.mark.parametrize(
    ("words", "name"), [("b.lp", "b.lp"), ("--bound upper --format mps", "block-upper.mps")]
)
def test_another_solver_finds_the_strength_in_an_exported_file(words, name):
    import highspy

    assert run(f"export block.py {words} --set c=3 --elements 8 --order 1").exit_code == 0
    highs = highspy.Highs()
    highs.readModel(name)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(6, rel=0.01)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help(name):
    assert f"{name} [OPTIONS]" in run(f"{name} --help").stdout


def test_help_loads_nothing_heavy():
    code = "import sys, lamodel.cli as c; c.main(['--help'], standalone_mode=False); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "lamodel.cli" in loaded
    assert not loaded & {"numpy", "scipy", "pyomo", "matplotlib", "clarabel", "highspy", "cyipopt"}
