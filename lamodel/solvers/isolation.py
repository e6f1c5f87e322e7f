"""A solve in a process of its own, which can be ended in the middle of a factorisation.

The libraries look at the clock only between iterations, and some hold Python's lock until then.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from lamodel.errors import SolverError
from lamodel.program.form import Answer, StandardForm
from lamodel.solvers.deadline import POLL_SECONDS, Deadline

if TYPE_CHECKING:
    from lamodel.solvers.base import Solver

NONZEROS_PER_SECOND = 1.5e5
"""The non-zeros that Clarabel orders and factorises in a second, in two dimensions, on a slow machine."""


def longest_step(form: StandardForm) -> float:
    """A generous guess at the seconds for which Clarabel would not look at the clock."""
    seconds = form.matrix.nnz / NONZEROS_PER_SECOND
    return max(seconds, seconds**2) if form.dense_fill else seconds


def run_in_subprocess(solver: Solver, form: StandardForm, deadline: Deadline) -> Answer:
    """`solver.run` in another process, which is asked to stop when the deadline expires, and then made to."""
    with tempfile.TemporaryDirectory(prefix="lamodel-") as folder:
        with Path(folder, "request").open("wb") as file:
            pickle.dump((solver, form), file, pickle.HIGHEST_PROTOCOL)
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()", folder]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        # In a session of its own it does not hear Ctrl-C, and can be ended with any program that it starts.
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, bufsize=0, env=environment, start_new_session=True
        ) as child:
            try:
                _wait(child, deadline)
            finally:
                if child.poll() is None:
                    _kill(child)
        path = Path(folder, "answer")
        if not path.exists():
            if deadline.expired:
                return Answer.without_point("stopped", form, f"{solver.name} was stopped within a step")
            raise SolverError(
                f"The process of the solver {solver.name!r} ended with the code {child.returncode}. "
                "If memory ran out, use a coarser mesh, or solver='schur', which needs less."
            )
        with path.open("rb") as file:
            answer, started = pickle.load(file)
    if isinstance(answer, Exception):
        raise answer
    before = deadline.seconds - (time.time() - started)
    history = [line | {"seconds": before + line["seconds"]} for line in answer.history]
    return replace(answer, history=history)


def _wait(child: subprocess.Popen[bytes], deadline: Deadline) -> None:
    assert child.stdin is not None
    asked = False
    while child.poll() is None and not deadline.overdue(0.5):
        if deadline.expired and not asked:
            asked = True
            with suppress(OSError):
                child.stdin.write(b"!")
        time.sleep(POLL_SECONDS)


def _kill(child: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":
        child.kill()
    else:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)


def serve() -> None:
    """The other process. A byte on its input asks it to stop; the input's end means that the parent died."""
    folder, cancel = Path(sys.argv[1]), threading.Event()

    def listen() -> None:
        while os.read(0, 1):
            cancel.set()
        os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    started, deadline = time.time(), Deadline(cancel=cancel)
    answer: Answer | Exception
    try:
        with Path(folder, "request").open("rb") as file:
            solver, form = pickle.load(file)
        answer = solver.run(form, deadline)
    except Exception as error:
        answer = error
    with Path(folder, "unfinished").open("wb") as reply:
        pickle.dump((answer, started), reply, pickle.HIGHEST_PROTOCOL)
    Path(folder, "unfinished").rename(Path(folder, "answer"))
