"""How long some tasks would take, from a short trial of the largest ones. Nothing is stored."""

from __future__ import annotations

import time
from collections.abc import Sequence

import numpy as np

from greekbench.estimators.smoothing.self_tuning import PILOT_PATHS
from greekbench.runner.plan import Planned
from greekbench.runner.simulate import perform
from greekbench.runner.task import Task

#: A trial grows until it is long, or past any pilot and no longer short.
SHORT_SECONDS, LONG_SECONDS = 0.01, 0.25
#: After this much time, the remaining tasks go by their number of draws.
BUDGET_SECONDS = 1.5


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
        preparing, seconds = _timed(task, size)
        if size == whole:
            return preparing, seconds
        if seconds > LONG_SECONDS or (seconds > SHORT_SECONDS and size > PILOT_PATHS):
            break
        size = min(whole, size * 16)
    # A run has costs that do not grow with M, such as that of choosing ε, so the slope is taken.
    larger = min(whole, 4 * size)
    _, longer = _timed(task, larger)
    slope = max(longer - seconds, 0.1 * longer) / (larger - size)
    return preparing, longer + slope * (whole - larger)


def _timed(task: Task, size: int) -> tuple[float, float]:
    """The CPU seconds of preparing for runs of this size, and of one such run."""
    sampling = task.sampling._replace(samples=size, in_subtotals=False)
    small = Task(sampling, task.requests, task.keys, (0,), series=f"{task.series}, {size}")
    times = [time.process_time()]
    for _ in range(2):
        perform(small)
        times.append(time.process_time())
    first, again = np.diff(times).tolist()
    return max(first - again, 0.0), again
