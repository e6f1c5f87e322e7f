"""Where the regions run, and what is lost on the way, changes no digit of the result."""

import json
import os
import pickle
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

import lamodel as la
from lamodel.cli import main
from lamodel.decomposition import executors, pool
from lamodel.decomposition.block_angular import Region
from tests.decomposition.cases import compiled, meshed, refined


def values(solution):
    return [solution.value, *(line.get("estimate") for line in solution.history)]


@pytest.fixture(scope="module")
def program():
    return compiled("cut", "lower")


@pytest.fixture(scope="module")
def alone(program):
    return values(la.DantzigWolfe(rounds=12).solve(program))


def test_local_processes_give_the_same_digits(program, alone):
    assert values(la.DantzigWolfe(rounds=12, workers=2).solve(program)) == alone


def test_matrices_travel_once_and_lost_fields_are_found_again(program, alone, monkeypatch):
    regions = []

    class Counting(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            regions.extend(argument for argument in arguments if isinstance(argument, Region))
            return super().submit(function, *arguments)

    monkeypatch.setattr(pool, "MOST_FIELD_BYTES", 0)
    with Counting(2) as threads:
        assert values(la.DantzigWolfe(rounds=12, executor=threads).solve(program)) == alone
    assert len(regions) == 2


def test_a_dask_worker_killed_in_mid_run_changes_nothing(program, alone):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, silence_logs=50, **settings) as cluster:
        victim = cluster.workers[0].pid

        def kill(line):
            if line["iteration"] == 5:
                os.kill(victim, 9)

        method = la.DantzigWolfe(rounds=12, scheduler=cluster.scheduler_address, callback=kill)
        assert values(method.solve(program)) == alone
        assert cluster.workers[0].pid != victim


def test_a_scheduler_that_does_not_answer_is_named(program, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(la.ModelError, match=f"No Dask scheduler answers at {address}"):
            la.ADMM(scheduler=address).solve(program)


def test_a_killed_run_resumes_to_the_same_bound(program, alone, tmp_path):
    script = (
        "import os, sys, lamodel as la; from tests.decomposition.cases import compiled;"
        "die = lambda line: line['iteration'] == 9 and os._exit(7);"
        "la.DantzigWolfe(checkpoint=sys.argv[1], callback=die).solve(compiled('cut', 'lower'))"
    )
    root = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
    assert subprocess.run([sys.executable, "-c", script, tmp_path], cwd=root).returncode == 7
    seen = []
    resumed = la.DantzigWolfe(rounds=12, checkpoint=tmp_path, callback=seen.append).solve(program)
    assert seen[0]["iteration"] > 0
    assert values(resumed) == alone


@pytest.mark.parametrize(("method", "rounds"), [(la.ADMM, 8), (la.Overlap, 2)])
@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_a_solve_at_its_iteration_limit_can_be_given_more(method, rounds, bound, tmp_path):
    model, mesh = meshed("cut", 12)
    program = la.compile(model, bound, mesh=refined(mesh, 3), order=1, regions=2)
    method(rounds=rounds // 2, checkpoint=tmp_path).solve(program)
    resumed = method(rounds=rounds, checkpoint=tmp_path).solve(program)
    assert values(resumed) == values(method(rounds=rounds).solve(program))


def test_a_checkpoint_that_is_not_plain_data_is_refused(program, tmp_path):
    method = la.ADMM(rounds=1, checkpoint=tmp_path)
    method.solve(program)
    [path] = tmp_path.iterdir()
    for content in (path.read_bytes()[:50], pickle.dumps(os.getcwd)):
        path.write_bytes(content)
        with pytest.raises(la.ModelError, match="Delete it"):
            method.solve(program)


def test_the_command_passes_its_options_to_a_decomposition_only(tmp_path):
    words = ["solve", "vertical_cut", "--elements", "30", "--order", "1", "--checkpoint", str(tmp_path)]
    run = CliRunner().invoke(main, [*words, "--solver", "admm:rounds=5", "--regions", "2", "--json"])
    answer = json.loads(run.stdout)
    assert 0 < answer["lower"] < 3.7776 < answer["upper"]
    assert len(list(tmp_path.iterdir())) == 2
    unnamed = CliRunner().invoke(main, [*words, "--workers", "2"])
    assert (unnamed.exit_code, "by schur" in unnamed.stdout) == (0, True)
    refused = CliRunner().invoke(main, [*words, "--solver", "clarabel"])
    assert refused.exit_code == 2
    assert "--solver schur, overlap" in refused.stderr
