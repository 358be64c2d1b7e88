"""Run tasks on this machine's cores, with joblib."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Iterator, Sequence

import joblib

from greekbench.runner.simulate import Outcome, Task, perform

#: Below this much work, starting workers takes longer than they save.
PARALLEL_WORK = 20_000_000


def default_jobs(work: int) -> int:
    return joblib.cpu_count() if work >= PARALLEL_WORK else 1


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and exit if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _numbered(index: int, task: Task) -> tuple[int, Outcome]:
    return index, perform(task)


def run_locally(tasks: Sequence[Task], jobs: int) -> Iterator[tuple[int, Outcome]]:
    """Each task's index and outcome, as they finish."""
    parallel = joblib.Parallel(
        n_jobs=max(1, min(jobs, len(tasks))),
        return_as="generator_unordered",
        batch_size=1,
        initializer=_start_worker,
        initargs=(os.getpid(),),
    )
    yield from parallel(joblib.delayed(_numbered)(*item) for item in enumerate(tasks))
