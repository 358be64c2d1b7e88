"""Put together the runs whose chunks were simulated by several tasks."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import reduce

from greekbench.core.run import Run
from greekbench.estimators.base.tally import Subtotal
from greekbench.runner.simulate import checked, chunks_of
from greekbench.runner.task import Task, TaskResult


class Assembly:
    """Holds subtotals until a run has them all. They are added in the order of their chunks."""

    def __init__(self) -> None:
        self._held: dict[Hashable, dict[int, Sequence[Subtotal | str]]] = {}

    def completed(self, task: Task, result: TaskResult) -> TaskResult:
        """The result with, in the place of its subtotals, the runs that they complete."""
        runs, failures = list(result.runs), dict(result.failures)
        count = len(chunks_of(task.sampling)) if result.subtotals else 0
        for (replication, chunk), subtotals in result.subtotals.items():
            held = self._held.setdefault((task.keys, replication), {})
            held[chunk] = subtotals
            if len(held) < count:
                continue
            del self._held[task.keys, replication]
            by_key = zip(*(held[i] for i in range(count)), strict=True)
            for key, run in zip(task.keys, checked([[*map(_run_of, by_key)]]), strict=True):
                if isinstance(run, str):
                    failures[key] = run
                else:
                    runs.append((key, replication, run))
        return TaskResult(runs, failures)


def _run_of(chunks: Sequence[Subtotal | str]) -> Run | str:
    subtotals = [chunk for chunk in chunks if isinstance(chunk, Subtotal)]
    causes = [chunk for chunk in chunks if isinstance(chunk, str)]
    return causes[0] if causes else reduce(Subtotal.plus, subtotals).run()
