"""Warnings: those that a method gives beforehand, and those that only the samples can give."""

from __future__ import annotations

from collections.abc import Iterable

from greekbench.analysis.results import Results
from greekbench.analysis.summary import Summary
from greekbench.experiment.cell import Cell
from greekbench.experiment.load import Experiment

#: Samples are heavy-tailed if their kurtosis is above this, and so large that fewer than
#: `FEW` of them in effect carry the variance.
KURTOSIS = 50
FEW = 100


def caution(summary: Summary) -> str | None:
    if summary.uninformative:
        return "no sample was informative, so there is no error bar; raise M or ε, or change method"
    kurtosis = summary.kurtosis
    if kurtosis > KURTOSIS and summary.cell.samples * summary.count < FEW * kurtosis:
        return "a few samples carry the variance, so the standard error cannot be trusted"
    return None


def _merged(experiment: Experiment, warnings: Iterable[tuple[Cell, str | None]]) -> list[str]:
    """One line for each estimator and cause."""
    affected: dict[tuple[str, str], dict[str, None]] = {}
    for cell, warning in warnings:
        if warning:
            affected.setdefault((cell.label, warning), {})[cell.quantity.name] = None
    return [
        f"{experiment.name}: {label} ({', '.join(names)}): {why}"
        for (label, why), names in affected.items()
    ]


def warnings_before(experiment: Experiment) -> list[str]:
    return _merged(experiment, ((c, c.estimator.warning(c.target)) for c in experiment.cells))


def warnings_after(results: Results) -> list[str]:
    return _merged(results.experiment, ((s.cell, caution(s)) for s in results.summaries))
