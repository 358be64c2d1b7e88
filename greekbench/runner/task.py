"""The unit of work for a worker, and what comes back from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from greekbench.core.run import Run
from greekbench.engine.settings import GeneratorName
from greekbench.estimators.base.construction import Construction, Request
from greekbench.estimators.base.tally import Subtotal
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
    generator: GeneratorName
    #: Whether what can be recorded is replayed.
    replays: bool
    #: Whether each run is put together from the subtotals of its chunks, which tasks can share out.
    in_subtotals: bool


class Task(NamedTuple):
    """The unit of work for a worker: some replications of cells that share their paths."""

    sampling: Sampling
    requests: tuple[Request, ...]
    #: The cells' keys in the store: one for each quantity of each request, in order.
    keys: tuple[str, ...]
    replications: tuple[int, ...]
    #: Which chunks of each replication, if the runs are made in subtotals.
    chunks: range | None = None
    #: Tasks of one series differ only in their replications and chunks, so a worker keeps its
    #: tables and recordings from one to the next.
    series: str = ""


#: Runs, each with its cell's key and the number of its replication.
Finished = list[tuple[str, int, Run]]


#: Called with the runs of each replication as soon as it has ended.
Report = Callable[[Finished], None]


class TaskResult(NamedTuple):
    """The runs that a task made, and the cause for each cell that failed."""

    runs: Finished
    failures: dict[str, str]
    #: In place of runs: by replication and chunk, a subtotal or a cause for each of the task's keys.
    subtotals: Mapping[tuple[int, int], Sequence[Subtotal | str]] = {}
