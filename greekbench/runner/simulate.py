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
from greekbench.estimators.base.method import Construction, Reply, Request, cause_of
from greekbench.problems.base import BaseProblem


class Sampling(NamedTuple):
    """All that the cells of one task have in common."""

    problem: BaseProblem  # as sampled
    construction: Construction
    samples: int
    seed: int
    #: How many Sobol scramblings share the samples; 0 for pseudo-random numbers.
    scrambles: int


class Task(NamedTuple):
    sampling: Sampling
    requests: tuple[Request, ...]
    keys: tuple[str, ...]  # one for each quantity of each request, in order
    replications: tuple[int, ...]


#: Runs, each with its cell's key and the number of its replication.
Finished = list[tuple[str, int, Run]]
#: Called with the runs of each replication as soon as it has ended.
Report = Callable[[Finished], None]


class TaskResult(NamedTuple):
    runs: Finished
    failures: dict[str, str]  # key: cause


@cache
def _prepare_process() -> ThreadpoolController:
    # Freeing one large array makes glibc keep freed blocks instead of returning them to the
    # system, which would cost a page fault for every page of every temporary array.
    np.empty(30 * 2**20, dtype=np.uint8)
    return ThreadpoolController()


def perform(task: Task, report: Report | None = None) -> TaskResult:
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
        except Exception as error:  # in what all the estimators share: the model or the payoff
            result.failures.update(dict.fromkeys(task.keys, cause_of(error)))
    return result


def _replications(task: Task) -> Iterator[tuple[int, list[Run | str]]]:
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
    return [
        run
        if isinstance(run, str) or math.isfinite(run.estimate + run.std_error)
        else "some samples were NaN or infinite"
        for reply in replies
        for run in reply
    ]


def _joined(sections: tuple[Run | str, ...]) -> Run | str:
    causes = [run for run in sections if isinstance(run, str)]
    return (
        causes[0] if causes else Run.of_sections([run for run in sections if isinstance(run, Run)])
    )
