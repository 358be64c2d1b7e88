"""Group the runs that are still missing into tasks that share their simulations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from greekbench.core.jet import Array
from greekbench.estimators.base import Estimator
from greekbench.estimators.block import Construction
from greekbench.experiment.cell import Cell
from greekbench.problem import Problem
from greekbench.runner.simulate import Request, Task

#: The work in a task, in simulated steps: a few tenths of a second, so that little is lost to a
#: kill and workers finish together.
TASK_WORK = 4_000_000
#: What starting a run costs, in the same unit.
RUN_OVERHEAD = 5_000


def work_of(task: Task) -> int:
    steps = task.construction.scheme(task.problem).width
    return len(task.replications) * (task.samples * steps + RUN_OVERHEAD)


def plan(cells: Mapping[str, Cell], missing: Mapping[str, Array]) -> list[tuple[Task, int]]:
    """Tasks with their work, largest runs first. `missing` flags each key's replications."""
    groups: dict[tuple[Problem, Construction, int, int], list[str]] = {}
    for key, cell in cells.items():
        if missing[key].any():
            construction = cell.estimator.construction(cell.problem)
            groups.setdefault((cell.problem, construction, cell.samples, cell.seed), []).append(key)
    tasks = []
    for shared, keys in groups.items():
        each = work_of(Task(*shared, (), (0,)))
        size = max(1, TASK_WORK // each)
        for needed, replications in _by_need(keys, missing):
            requests = _requests({key: cells[key] for key in needed})
            for start in range(0, len(replications), size):
                chunk = tuple(replications[start : start + size])
                tasks.append((Task(*shared, requests, chunk), each * len(chunk)))
    return sorted(tasks, key=lambda item: -item[1] // len(item[0].replications))


def _by_need(
    keys: list[str], missing: Mapping[str, Array]
) -> Iterator[tuple[list[str], list[int]]]:
    """The replications that lack the same cells, with those cells."""
    flags = np.zeros((max(len(missing[key]) for key in keys), len(keys)), dtype=bool)
    for column, key in enumerate(keys):
        flags[: len(missing[key]), column] = missing[key]
    patterns: dict[bytes, list[int]] = {}
    for replication in np.flatnonzero(flags.any(axis=1)).tolist():
        patterns.setdefault(flags[replication].tobytes(), []).append(replication)
    for pattern, replications in patterns.items():
        yield [key for key, flag in zip(keys, pattern, strict=True) if flag], replications


def _requests(cells: Mapping[str, Cell]) -> tuple[Request, ...]:
    by_estimator: dict[Estimator, list[str]] = {}
    for key, cell in cells.items():
        by_estimator.setdefault(cell.estimator, []).append(key)
    return tuple(
        Request(estimator, tuple(cells[key].quantity for key in keys), tuple(keys))
        for estimator, keys in by_estimator.items()
    )
