"""Helpers for the two tables that show a source's printed numbers: `comparison` and `fits`."""

from __future__ import annotations

from greekbench.experiment.grid.cell import Cell
from greekbench.experiment.grid.naming import axis_name, value_name
from greekbench.experiment.load import Experiment
from greekbench.report.elements import without_repeats
from greekbench.report.tables import key_of, telling_axes


def column_labels(cells: list[Cell], experiment: Experiment) -> tuple[list[str], list[list[str]]]:
    """The names of the axes that tell the cells apart, and each cell's values on them."""
    axes = [a for a in experiment.layout.columns if len({cell.setting(a) for cell in cells}) > 1]
    axes += telling_axes(cells, experiment.swept, axes)
    labels = [[value_name(value) for value in key_of(cell, axes)] for cell in cells]
    return list(map(axis_name, axes)), without_repeats(labels)


def z_text(z: float | None) -> str:
    return "" if z is None else f"{z:z.1f}" if abs(z) < 99 else ">99" if z > 0 else "<-99"
