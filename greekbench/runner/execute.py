"""Bring the store up to date for a list of cells, and return their runs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from greekbench.core.jet import Array
from greekbench.experiment.cell import Cell
from greekbench.runner.local import default_jobs, run_locally
from greekbench.runner.plan import plan
from greekbench.runner.simulate import Run
from greekbench.runner.store import Store, key_of

#: Called with the work done and the work in all.
Progress = Callable[[int, int], None]


class Runs(NamedTuple):
    """The replications of one cell, an array per field of `Run`."""

    estimate: Array
    std_error: Array
    kurtosis: Array
    seconds: Array


class Batch:
    """The runs that some cells need: first those in the store, and after `complete` all."""

    def __init__(self, cells: Sequence[Cell], store: Store, fresh: bool = False) -> None:
        self._store = store
        self._keys = {cell: key_of(cell) for cell in cells}
        # Cells that differ only in label or in their number of replications share their runs.
        by_count = sorted(self._keys, key=lambda cell: cell.replications)
        self._cells = {self._keys[cell]: cell for cell in by_count}
        self._tables = {
            key: np.full((cell.replications, len(Run._fields)), np.nan)
            if fresh
            else store.load(key, cell.replications)
            for key, cell in self._cells.items()
        }
        self._failures: dict[str, str] = {}
        self.size = sum(map(len, self._tables.values()))
        self.reused = self.size - sum(int(flags.sum()) for flags in self._missing().values())
        self.simulated = 0

    def _missing(self) -> dict[str, Array]:
        return {key: np.isnan(table[:, 0]) for key, table in self._tables.items()}

    def complete(self, jobs: int | None = None, progress: Progress | None = None) -> None:
        """Simulate what is missing. Each task's runs are committed as soon as they arrive."""
        planned = plan(self._cells, self._missing())
        if not planned:
            return
        tasks, works = zip(*planned, strict=True)
        self._store.register(self._cells)
        done, total = 0, sum(works)
        if progress:
            progress(done, total)
        for index, outcome in run_locally(tasks, jobs or default_jobs(total)):
            self._store.save(outcome.runs)
            for key, replication, run in outcome.runs:
                self._tables[key][replication] = run
            self._failures |= outcome.failures
            self.simulated += len(outcome.runs)
            done += works[index]
            if progress:
                progress(done, total)

    def runs(self, cell: Cell) -> Runs | str:
        """The cell's runs, or why some are missing."""
        key = self._keys[cell]
        table = self._tables[key][: cell.replications]
        if np.isnan(table[:, 0]).any():
            return self._failures.get(key, "it has not been run")
        return Runs(*table.T)
