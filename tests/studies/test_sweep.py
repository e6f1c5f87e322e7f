"""Parameter studies: their rows, their executors, and what survives a crash."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import lamodel as la
from lamodel.cli import main

BEAM = """
import pathlib, time
import lamodel as la

def build(length=1.0):
    while length == 3 and pathlib.Path(__file__).with_name("hold").exists():
        time.sleep(0.05)
    model = la.Model("Cantilever", "frame")
    beam = model.body("beam", la.line((0, 0), (length, 0)), la.BeamSection(6))
    model.fix(beam.at(x=0))
    model.load("P", la.Force(beam.at(x=length), (0, -1)))
    return model
"""


def cantilever(length=1.0, moment=1.0, gap=0.0):
    model = la.Model("Cantilever", "frame")
    beam = model.body("beam", la.line((0, 0), (length + gap, 0)), la.BeamSection(moment))
    model.fix(beam.at(x=0))
    model.load("P", la.Force(beam.at(x=length + gap), (0, -1)))
    return model


class Counting(ThreadPoolExecutor):
    calls = 0

    def submit(self, *arguments, **named):
        self.calls += 1
        return super().submit(*arguments, **named)


def test_every_combination_in_order_and_a_failure_is_a_row():
    table = la.sweep(cantilever, length=np.array([1, 2, 0]), moment=(1, 3))
    assert [(row.length, row.moment) for row in table][:3] == [(1, 1), (1, 3), (2, 1)]
    for row in table[:4]:
        assert row.lower <= row.moment / row.length <= row.upper
    assert table["status"] == ["converged"] * 4 + ["failed"] * 2
    assert "two different ends" in table[4].message
    assert "2 of 6 cases failed" in la.plot(table, figure=Figure()).axes[0].get_title()


def test_listed_cases_and_a_parameter_named_like_a_column():
    assert la.sweep(cantilever, [{"length": 2}, {"moment": 4}])["upper"] == pytest.approx([0.5, 4], rel=1e-4)
    (row,) = la.sweep(cantilever, {"gap": [3]}, safety=True)
    assert (row["gap (parameter)"], row.quantity) == (3, "factor of safety")
    assert row.lower <= 0.25 <= row.upper


def test_a_rerun_solves_only_what_is_new_or_changed(tmp_path):
    rows = tmp_path / "rows.jsonl"
    first = la.sweep(cantilever, length=[1, 2], save=rows)
    rows.write_bytes(rows.read_bytes() + b'{"key": "torn')
    for build, options, solved in (
        (cantilever, {}, 1),
        (cantilever, {}, 0),
        (cantilever, {"gap": 0.001}, 3),
        (lambda length: cantilever(length, moment=2), {}, 3),
    ):
        with Counting(2) as pool:
            table = la.sweep(build, length=[1, 2.0, 4], save=rows, executor=pool, **options)
        assert pool.calls == solved
    assert table["lower"][:2] == pytest.approx(2 * np.array(first["lower"]), rel=1e-4)


def test_a_sweep_killed_half_way_loses_no_finished_row(tmp_path):
    (tmp_path / "beam.py").write_text(BEAM)
    (tmp_path / "hold").touch()
    rows = tmp_path / "beam.sweep.jsonl"
    command = [
        sys.executable,
        "-c",
        "from lamodel.cli import main; main()",
        "sweep",
        "beam.py",
        "length=1:4:1",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        deadline = time.monotonic() + 120
        while process.poll() is None and time.monotonic() < deadline:
            if rows.exists() and rows.read_text().count("\n") == 3:
                break
            time.sleep(0.05)
        process.kill()
    (tmp_path / "hold").unlink()
    with Counting(1) as pool:
        table = la.sweep(tmp_path / "beam.py", length=[1, 2, 3, 4], save=rows, executor=pool)
    assert pool.calls == 2
    assert table["lower"] == pytest.approx([6, 3, 2, 1.5], rel=1e-4)


def test_an_interrupt_keeps_the_finished_rows():
    def progress(row):
        raise KeyboardInterrupt

    assert la.sweep(cantilever, length=[1, 2], progress=progress)["status"] == ["converged", "stopped"]


def test_on_processes_from_the_command(tmp_path):
    (tmp_path / "beam.py").write_text(BEAM)
    arguments = ["sweep", str(tmp_path / "beam.py"), "length=0.1:0.3:0.1,6", "--workers", "2", "--json", "-q"]
    done = CliRunner().invoke(main, [*arguments, "--save", str(tmp_path / "rows")])
    rows = json.loads(done.stdout)
    assert [row["length"] for row in rows] == [0.1, 0.2, 0.3, 6]
    assert [row["upper"] for row in rows] == pytest.approx([60, 30, 20, 1], rel=1e-4)


def test_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = {"processes": False, "n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1"}
    with (
        distributed.LocalCluster(dashboard_address=None, protocol="tcp://", **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert la.sweep(cantilever, moment=[1, 2], executor=client)["lower"] == pytest.approx(
            [1, 2], rel=1e-4
        )


def test_bad_input_is_refused_before_any_case(tmp_path):
    (tmp_path / "thesis.txt").write_text("Years of work.")
    for options, words in (
        ({"lenght": [1]}, "Did you mean 'length'"),
        ({"length": []}, "no values"),
        ({}, "parameter to vary"),
        ({"length": [1], "solver": "nothing"}, "nothing"),
        ({"length": [1], "save": tmp_path / "thesis.txt"}, "not a sweep's file"),
    ):
        with pytest.raises(la.ModelError, match=words):
            la.sweep(cantilever, **options)
    assert (tmp_path / "thesis.txt").read_text() == "Years of work."
