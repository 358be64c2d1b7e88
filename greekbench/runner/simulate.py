"""Carry out a task: simulate each replication once, and feed every estimator from it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from greekbench.core.run import Run
from greekbench.engine.seeds import Seeds
from greekbench.estimators.base.construction import Construction, Reply, Request
from greekbench.estimators.base.failures import cause_of
from greekbench.problems.base import BaseProblem


class Sampling(NamedTuple):
    """What determines the simulated paths. Cells with equal `Sampling` can share a task."""

    #: The problem without the settings that do not affect its samples, such as a quantile's level.
    problem: BaseProblem
    construction: Construction
    samples: int
    seed: int
    #: How many Sobol scramblings share the samples; 0 for pseudo-random numbers.
    scrambles: int


class Task(NamedTuple):
    """The unit of work for a worker: some replications of cells that share their paths."""

    sampling: Sampling
    requests: tuple[Request, ...]
    #: The cells' keys in the store: one for each quantity of each request, in order.
    keys: tuple[str, ...]
    replications: tuple[int, ...]


#: Runs, each with its cell's key and the number of its replication.
Finished = list[tuple[str, int, Run]]
#: Called with the runs of each replication as soon as it has ended.
Report = Callable[[Finished], None]


class TaskResult(NamedTuple):
    """The runs that a task made, and the cause for each cell that failed."""

    runs: Finished
    failures: dict[str, str]


@cache
def _prepare_process() -> ThreadpoolController:
    """Tune the allocator once per process, and return the control of BLAS's threads."""
    # Freeing one large array makes glibc keep freed blocks instead of returning them to the
    # system, which would cost a page fault for every page of every temporary array.
    np.empty(30 * 2**20, dtype=np.uint8)
    return ThreadpoolController()


def perform(task: Task, report: Report | None = None) -> TaskResult:
    """Simulate a task in this process. An error in a model or estimator becomes a failure."""
    result = TaskResult([], {})
    # A threaded dot product rounds differently for each number of threads.
    with _prepare_process().limit(limits=1), np.errstate(all="ignore"):
        try:
            for replication, runs in _replications(task):
                before = len(result.runs)
                for key, run in zip(task.keys, runs, strict=True):
                    if isinstance(run, str):
                        result.failures[key] = run
                    else:
                        result.runs.append((key, replication, run))
                if report:
                    report(result.runs[before:])
        except Exception as error:  # from the model or the payoff, so every cell fails
            result.failures.update(dict.fromkeys(task.keys, cause_of(error)))
    return result


def _replications(task: Task) -> Iterator[tuple[int, list[Run | str]]]:
    """Yield each replication's number and, for each of the task's keys, a run or why it failed."""
    problem, construction, samples, seed, scrambles = task.sampling
    seeds = Seeds(seed, problem, samples)
    if scrambles:
        import scipy.stats  # noqa: F401  (so that no run is charged for the import)
    simulator = construction.simulator(problem, samples // (scrambles or 1))
    for replication in task.replications:
        if not scrambles:
            yield (
                replication,
                _checked(simulator.replicate(task.requests, seeds.streams(replication))),
            )
            continue
        sections = [
            _checked(simulator.replicate(task.requests, seeds.streams(replication, scramble)))
            for scramble in range(scrambles)
        ]
        yield replication, [_joined(runs) for runs in zip(*sections, strict=True)]


def _checked(replies: list[Reply]) -> list[Run | str]:
    """The runs of all the replies as one list, with a cause in place of any that is not finite."""
    return [
        run
        if isinstance(run, str) or math.isfinite(run.estimate + run.std_error)
        else "some samples were NaN or infinite"
        for reply in replies
        for run in reply
    ]


def _joined(sections: tuple[Run | str, ...]) -> Run | str:
    """Combine the runs of the Sobol scramblings into one, or give the first cause of failure."""
    causes = [run for run in sections if isinstance(run, str)]
    return (
        causes[0] if causes else Run.of_sections([run for run in sections if isinstance(run, Run)])
    )
