"""Run tasks on this machine's cores, with joblib."""

from __future__ import annotations

import os
import signal
import threading
import time
import warnings
from collections.abc import Generator, Iterator, Mapping, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager

import joblib

from greekbench.runner.parcel import Parcel, deliver, failed, pack
from greekbench.runner.simulate import Outcome, Task, perform

#: Below this much work, starting workers takes longer than they save.
PARALLEL_WORK = 20_000_000
DIED = "its worker died twice, perhaps for lack of memory"

Outcomes = Generator[tuple[int, Outcome], None, None]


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


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers started meanwhile inherit the mask, so Ctrl-C cannot break into their imports."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _numbered(index: int, parcel: Parcel) -> tuple[int, Outcome | str]:
    return index, deliver(parcel)


def _in_workers(tasks: Mapping[int, Task], jobs: int) -> Outcomes:
    parallel = joblib.Parallel(
        n_jobs=jobs,
        return_as="generator_unordered",
        batch_size=1,
        initializer=_start_worker,
        initargs=(os.getpid(),),
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="joblib")  # on tasks that an interrupt cancels
        with _interrupts_held():
            results = parallel(
                joblib.delayed(_numbered)(i, pack(task)) for i, task in tasks.items()
            )
        with closing(results):
            for index, outcome in results:
                yield index, failed(tasks[index], outcome) if isinstance(outcome, str) else outcome


def run_locally(tasks: Sequence[Task], jobs: int) -> Outcomes:
    """Each task's index and outcome, as they finish.

    If a worker dies, the tasks that were under way are tried again one at a time, so that a second
    death points at its task.
    """
    if jobs == 1:
        yield from enumerate(map(perform, tasks))
        return
    waiting, jobs = dict(enumerate(tasks)), max(min(jobs, len(tasks)), 2)
    suspects: list[int] = []
    while waiting:
        batch = {suspects[0]: waiting[suspects[0]]} if suspects else dict(waiting)
        try:
            with closing(_in_workers(batch, jobs)) as outcomes:
                for index, outcome in outcomes:
                    del waiting[index]
                    yield index, outcome
        except BrokenProcessPool:
            if not suspects:
                suspects = list(waiting)[: 2 * jobs]
                continue
            # The other replications of its cells could not complete them, so they go too.
            for index in [i for i, task in waiting.items() if task.keys == batch[suspects[0]].keys]:
                yield index, failed(waiting.pop(index), DIED)
        suspects = [index for index in suspects if index in waiting]
