"""Carry out a task: simulate each replication once, and feed every estimator from it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from greekbench.core.moments import Moments
from greekbench.core.quantity import Quantity
from greekbench.estimators.base import Estimator
from greekbench.estimators.block import Block, Construction, Memo, Simulation
from greekbench.problem import Problem
from greekbench.runner.seeds import Seeds


class Run(NamedTuple):
    """One replication of one cell."""

    estimate: float
    std_error: float
    kurtosis: float  # of one sample
    seconds: float


class Request(NamedTuple):
    estimator: Estimator
    quantities: tuple[Quantity, ...]
    keys: tuple[str, ...]  # the store's key for each quantity


class Task(NamedTuple):
    problem: Problem
    construction: Construction
    samples: int
    seed: int
    requests: tuple[Request, ...]
    replications: tuple[int, ...]


class Outcome(NamedTuple):
    runs: list[tuple[str, int, Run]]  # key, replication, run
    failures: dict[str, str]  # key: cause


@cache
def _prepare_process() -> ThreadpoolController:
    # Freeing one large array makes glibc keep freed blocks instead of returning them to the
    # system, which would cost a page fault for every page of every temporary array.
    np.empty(30 * 2**20, dtype=np.uint8)
    return ThreadpoolController()


def perform(task: Task) -> Outcome:
    outcome = Outcome([], {})
    simulation = Simulation(task.problem, task.construction, task.samples)
    seeds = Seeds(task.seed, task.problem, task.samples)
    # A threaded dot product rounds differently for each number of threads.
    with _prepare_process().limit(limits=1), np.errstate(all="ignore"):
        for replication in task.replications:
            results = _replicate(simulation, task.requests, seeds.streams(replication))
            for request, result in zip(task.requests, results, strict=True):
                for i, key in enumerate(request.keys):
                    if isinstance(result, str):
                        outcome.failures[key] = result
                    elif math.isfinite(result[i].estimate + result[i].std_error):
                        outcome.runs.append((key, replication, result[i]))
                    else:
                        outcome.failures[key] = "some samples were NaN or infinite"
    return outcome


def _replicate(
    simulation: Simulation,
    requests: tuple[Request, ...],
    streams: Callable[[str], np.random.Generator],
) -> list[list[Run] | str]:
    """For each request, a run per quantity or the cause of its failure."""
    moments = [[Moments()] * len(request.quantities) for request in requests]
    seconds = [0.0] * len(requests)
    failures: dict[int, str] = {}
    for size in simulation.block_sizes():
        block = Block(simulation, streams, size, Memo())
        for i, (estimator, quantities, _) in enumerate(requests):
            if i in failures:
                continue
            try:
                found, cost = block.memo.timed(estimator.moments, block, quantities)
                moments[i] = [a.merged(b) for a, b in zip(moments[i], found, strict=True)]
                seconds[i] += cost
            except Exception as error:
                failures[i] = f"{type(error).__name__}: {error}"
    return [
        failures.get(i)
        or [Run(m.mean, math.sqrt(m.variance / m.size), m.kurtosis, seconds[i]) for m in found]
        for i, found in enumerate(moments)
    ]
