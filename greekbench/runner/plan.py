"""Group the runs that are still missing into tasks that share their simulations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from greekbench.autodiff.number import Array
from greekbench.estimators.base.construction import Request
from greekbench.experiment.grid.cell import Cell
from greekbench.runner.simulate import Sampling, Task

#: The work in one task, in random numbers. It takes a few tenths of a second, so that little is
#: lost if the command is killed, and the workers finish at about the same time.
TASK_WORK = 4_000_000
#: What starting a run costs, in the same unit.
RUN_OVERHEAD = 5_000


class Planned(NamedTuple):
    """A task with its cost: `work` in random numbers, and `memory`."""

    task: Task
    work: int
    memory: int  # in bytes, beyond what any worker takes


def sampling_of(cell: Cell) -> Sampling:
    estimator = cell.estimator
    scrambles = estimator.scrambles if estimator.sampler == "sobol" else 0
    construction = estimator.construction(cell.problem)
    return Sampling(cell.problem.sampled(), construction, cell.samples, cell.seed, scrambles)


def plan(cells: Mapping[str, Cell], missing: Mapping[str, Array]) -> list[Planned]:
    """The tasks, largest runs first, that simulate the missing runs.

    Both arguments are by the cells' keys in the store. `missing` has a flag for each replication.
    """
    groups: dict[Sampling, list[str]] = {}
    for key, cell in cells.items():
        if missing[key].any():
            groups.setdefault(sampling_of(cell), []).append(key)
    planned = []
    for sampling, keys in groups.items():
        work_per_run = sampling.samples * sampling.construction.width(sampling.problem)
        work_per_run += RUN_OVERHEAD * (1 + 4 * sampling.scrambles)
        runs_per_task = max(1, TASK_WORK // work_per_run)
        for needed, replications in _by_need(keys, missing):
            requests, ordered = _requests({key: cells[key] for key in needed})
            memory = sampling.samples * sampling.construction.bytes_per_sample(requests)
            for start in range(0, len(replications), runs_per_task):
                chunk = tuple(replications[start : start + runs_per_task])
                planned.append(
                    Planned(
                        Task(sampling, requests, ordered, chunk), work_per_run * len(chunk), memory
                    )
                )
    return sorted(planned, key=lambda item: -item.work // len(item.task.replications))


def _by_need(
    keys: list[str], missing: Mapping[str, Array]
) -> Iterator[tuple[list[str], list[int]]]:
    """Group the replications by which cells lack them. Yields those cells' keys and the group."""
    flags = np.zeros((max(len(missing[key]) for key in keys), len(keys)), dtype=bool)
    for column, key in enumerate(keys):
        flags[: len(missing[key]), column] = missing[key]
    patterns: dict[bytes, list[int]] = {}
    for replication in np.flatnonzero(flags.any(axis=1)).tolist():
        patterns.setdefault(flags[replication].tobytes(), []).append(replication)
    for pattern, replications in patterns.items():
        yield [key for key, flag in zip(keys, pattern, strict=True) if flag], replications


def _requests(cells: Mapping[str, Cell]) -> tuple[tuple[Request, ...], tuple[str, ...]]:
    """One request for each problem and estimator, and the cells' keys in the order of the runs."""
    grouped: dict[tuple[Any, Any], list[str]] = {}
    for key, cell in cells.items():
        grouped.setdefault((cell.problem, cell.estimator), []).append(key)
    requests = (
        Request(*pair, tuple(cells[key].quantity for key in keys)) for pair, keys in grouped.items()
    )
    return tuple(requests), tuple(key for keys in grouped.values() for key in keys)
