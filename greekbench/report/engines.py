"""The table of `run --details` that says which engine ran each estimator, and why."""

from __future__ import annotations

from greekbench.experiment.grid.cell import Cell
from greekbench.experiment.load import Experiment
from greekbench.report.elements import Table
from greekbench.runner.engines import reasons_for_numpy


def engine_table(experiment: Experiment) -> Table:
    """A row for each estimator and outcome, with the quantities that it holds for."""
    groups: dict[tuple[str, str, str | None], list[Cell]] = {}
    for cell, reason in reasons_for_numpy(experiment.cells).items():
        groups.setdefault((cell.label, cell.machinery.generator, reason), []).append(cell)
    labels = list(dict.fromkeys(cell.label for cell in experiment.cells))
    rows = [
        [
            label,
            ", ".join(dict.fromkeys(cell.quantity.name for cell in cells)),
            str(len(cells)),
            f"{generator}, " + (f"NumPy: {reason}" if reason else "compiled replay"),
        ]
        for (label, generator, reason), cells in groups.items()
    ]
    return Table(
        [["estimator", "quantities", "cells", "generator and engine"]],
        sorted(rows, key=lambda row: labels.index(row[0])),
        1,
        f"What ran {experiment.name}",
        words=(1, 3),
    )
