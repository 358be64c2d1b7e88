"""Find the summary of the cell that a printed number or a claim refers to."""

from __future__ import annotations

from collections.abc import Sequence

from greekbench.analysis.summary import Summary
from greekbench.experiment.grid.cell import Cell


class SummaryLookup:
    """Summaries by cell, whatever seed, label or number of replications the cell was run with.

    Printed numbers refer to the grid in the config's file, but flags such as `--seed` change the
    cells that are run.
    """

    def __init__(self, summaries: Sequence[Summary]) -> None:
        self._by_identity = {summary.cell.identity: summary for summary in summaries}
        self._by_size = {(s.cell.identity, s.cell.replications): s for s in summaries}

    def get(self, cell: Cell) -> Summary | None:
        """The summary with the cell's own number of replications, or else with any number."""
        exact = self._by_size.get((cell.identity, cell.replications))
        return exact or self._by_identity.get(cell.identity)

    def __getitem__(self, cell: Cell) -> Summary:
        if (summary := self.get(cell)) is None:
            raise KeyError(cell)
        return summary
