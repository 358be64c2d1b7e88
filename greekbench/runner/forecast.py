"""How long some tasks would take, from a short trial of the largest ones. Nothing is stored."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

from greekbench.runner.plan import Planned
from greekbench.runner.simulate import perform
from greekbench.runner.task import Task

#: A trial grows until it takes this long. After the budget, the rest go by their number of draws.
TRIAL_SECONDS, BUDGET_SECONDS = 0.01, 1.5


def cpu_seconds(planned: Sequence[Planned]) -> float:
    """About how long one core of this machine would take over the tasks."""
    series: dict[str, list[Planned]] = {}
    for item in planned:
        series.setdefault(item.task.series, []).append(item)
    works = {name: sum(item.work for item in items) for name, items in series.items()}
    start, seconds, timed = time.perf_counter(), 0.0, 0
    for name in sorted(works, key=lambda name: -works[name]):
        if timed and time.perf_counter() - start > BUDGET_SECONDS:
            break
        runs = len({r for item in series[name] for r in item.task.replications})
        preparing, each = _trial(series[name][0].task)
        seconds, timed = seconds + preparing + runs * each, timed + works[name]
    return seconds * sum(works.values()) / timed if timed else 0.0


def _trial(task: Task) -> tuple[float, float]:
    """The seconds that it takes to prepare tables and recordings, and then for each run."""
    whole = task.sampling.samples
    size = min(whole, 64 * max(task.sampling.scrambles, 8))
    while True:
        sampling = task.sampling._replace(samples=size, in_subtotals=False)
        small = Task(sampling, task.requests, task.keys, (0,), series=f"{task.series}, {size}")
        first, again = _timed(small), _timed(small)
        if again > TRIAL_SECONDS or size == whole:
            return max(first - again, 0.0), min(again, _timed(small)) * whole / size
        size = min(
            whole, size * 2 ** math.ceil(math.log2(max(4 * TRIAL_SECONDS / max(again, 1e-4), 4)))
        )


def _timed(task: Task) -> float:
    start = time.perf_counter()
    perform(task)
    return time.perf_counter() - start
