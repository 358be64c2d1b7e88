"""Find the results for a cell that a config's file names, whatever flags the run was given."""

from __future__ import annotations

from collections.abc import Sequence

from greekbench.analysis.summary import Summary
from greekbench.experiment.grid.cell import Cell


class SummaryLookup:
    def __init__(self, summaries: Sequence[Summary]) -> None:
        self._by_identity = {summary.cell.identity: summary for summary in summaries}
        self._by_size = {(s.cell.identity, s.cell.replications): s for s in summaries}

    def get(self, cell: Cell) -> Summary | None:
        """Prefer the cell's own number of runs, which a flag may have replaced."""
        exact = self._by_size.get((cell.identity, cell.replications))
        return exact or self._by_identity.get(cell.identity)

    def __getitem__(self, cell: Cell) -> Summary:
        if (summary := self.get(cell)) is None:
            raise KeyError(cell)
        return summary
