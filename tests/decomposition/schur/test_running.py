"""Where the subtrees live, and what is lost on the way, changes no digit of the result."""

import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib.text import Text

import lamodel as la
from lamodel.decomposition.schur import workers
from lamodel.decomposition.schur.splitting import RegionForm
from tests.decomposition.cases import compiled, shortfall


def digits(solution):
    return [solution.x.tolist(), *((line["value"], line["dual"]) for line in solution.history)]


@pytest.fixture(scope="module")
def program():
    return compiled("footing", "lower", 4, 200)


@pytest.fixture(scope="module")
def alone(program):
    return digits(la.Schur().solve(program))


def test_threads_give_the_same_digits_and_keep_nothing(program, alone):
    assert digits(la.Schur(workers=3).solve(program)) == alone
    assert not workers._HELD


def test_so_does_a_pool_whose_processes_cannot_be_addressed(program, alone):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert digits(la.Schur(executor=pool).solve(program)) == alone


def test_matrices_travel_once_and_then_only_what_lies_on_the_borders(program):
    forms = []

    class Counting(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            forms.extend(argument for argument in arguments if isinstance(argument, RegionForm))
            return super().submit(function, *arguments)

    with Counting(2) as threads:
        solution = la.Schur(executor=threads).solve(program)
    assert len(forms) == 4
    borders = np.array([len(form.right) - form.inner + 1 for form in forms])
    complements = 8 * (borders * (borders + 1) // 2).sum()
    assert all(
        complements < line["bytes"] < complements + 300 * borders.sum() for line in solution.history[1:]
    )


def test_a_dask_worker_killed_in_mid_run_changes_nothing(program, alone):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, silence_logs=50, **settings) as cluster:
        victim = cluster.workers[0].pid

        def kill(line):
            if line["iteration"] == 5:
                os.kill(victim, 9)

        assert digits(la.Schur(scheduler=cluster.scheduler_address, callback=kill).solve(program)) == alone
        assert cluster.workers[0].pid != victim


@pytest.mark.parametrize("rounds", [1, 6])
def test_a_solve_at_its_iteration_limit_resumes_to_the_same_digits(program, alone, rounds, tmp_path):
    first, seen = la.Schur(rounds=rounds, checkpoint=tmp_path).solve(program), []
    assert (first.status, first.iterations, first.fallback) == ("stopped", rounds, None)
    assert digits(la.Schur(checkpoint=tmp_path, workers=2, callback=seen.append).solve(program)) == alone
    assert seen[0]["iteration"] == rounds + 1
    assert digits(la.Schur(checkpoint=tmp_path, callback=pytest.fail).solve(program)) == alone


def test_ctrl_c_leaves_a_checkpoint_and_no_subtree(program, alone, tmp_path):
    def interrupt(line):
        if line["iteration"] == 7:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        la.Schur(checkpoint=tmp_path, callback=interrupt).solve(program)
    assert not workers._HELD and len(list(tmp_path.iterdir())) == 1
    assert digits(la.Schur(checkpoint=tmp_path).solve(program)) == alone


@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_a_callback_ends_it_with_a_bound(bound):
    program = compiled("footing", bound, 4, 200)
    solution = la.Schur(callback=lambda line: abs(line["dual"] - line["value"]) < 0.01 * line["value"]).solve(
        program
    )
    assert solution.status == "stopped"
    assert 0 < shortfall(program, solution) < 0.02


def test_a_cancel_ends_it_at_the_next_iteration(program):
    cancel = threading.Event()
    method = la.Schur(callback=lambda line: cancel.set() if line["iteration"] == 3 else None)
    solution = method.solve(program, cancel=cancel)
    assert (solution.status, solution.iterations, solution.fallback) == ("stopped", 3, None)


def test_its_history_is_tabled_and_drawn_beside_another_method(program):
    runs = {"schur": la.Schur().solve(program), "admm": la.ADMM(rounds=2).solve(program)}
    assert len(la.history_table(runs)) == sum(len(run.history) for run in runs.values())
    figure = la.plot(runs)
    labels = [text.get_text() for text in figure.findobj(Text)]
    assert any("schur" in label for label in labels)
