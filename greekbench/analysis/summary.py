"""The statistics of one cell, each with its Monte Carlo standard error."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from greekbench.experiment.cell import Cell
from greekbench.references.law import Exact, NoReferenceError
from greekbench.references.prices import reference
from greekbench.runner.execute import Runs

Z_95 = 1.959963984540054


class Measured(NamedTuple):
    value: float
    error: float | None = None


def _root(square: Measured) -> Measured:
    root = math.sqrt(square.value)
    return Measured(root, (square.error or 0.0) / (2 * root) if root else 0.0)


@dataclass(frozen=True)
class Summary:
    cell: Cell
    runs: Runs

    @cached_property
    def truth(self) -> Exact | str:
        """The exact value of the quantity, or why there is none."""
        try:
            return reference(self.cell.problem, self.cell.quantity)
        except NoReferenceError as error:
            return str(error)

    @cached_property
    def expectation(self) -> Exact | str:
        """The exact mean of the estimator, or why there is none."""
        try:
            return self.cell.estimator.expectation(self.cell.target)
        except NoReferenceError as error:
            return str(error)

    @property
    def count(self) -> int:
        return len(self.runs.estimate)

    @cached_property
    def kurtosis(self) -> float:
        """Of one sample, pooled over the runs; 3 where it is unknown."""
        variances = self.runs.std_error**2
        if not variances.any() or np.isnan(self.runs.kurtosis).all():
            return 3.0
        relative = variances / variances.mean()
        return float(np.mean(np.nan_to_num(self.runs.kurtosis, nan=3.0) * relative**2))

    @cached_property
    def within(self) -> Measured:
        """The variance of one run's estimate, from the samples within the runs."""
        variance = float(np.mean(self.runs.std_error**2))
        samples = self.cell.samples
        relative = max(self.kurtosis - (samples - 3) / (samples - 1), 0.0) / (samples * self.count)
        return Measured(variance, variance * math.sqrt(relative))

    @property
    def freedom(self) -> float:
        """The degrees of freedom of the χ² law that the variance between runs follows."""
        excess = max(self.kurtosis - 3, 0.0) / self.cell.samples
        return 2 / (2 / (self.count - 1) + excess / self.count)

    def statistic(self, name: str) -> Measured | None:
        """One of `STATISTICS`; None where it does not apply."""
        return getattr(self, name)

    @property
    def reference(self) -> Measured | None:
        return None if isinstance(self.truth, str) else Measured(self.truth.value)

    @property
    def variance(self) -> Measured:
        if self.count == 1:
            return self.within
        variance = float(np.var(self.runs.estimate, ddof=1))
        return Measured(variance, variance * math.sqrt(2 / self.freedom))

    @property
    def sample_variance(self) -> Measured:
        variance, error = self.within
        return Measured(variance * self.cell.samples, (error or 0.0) * self.cell.samples)

    @property
    def sd(self) -> Measured:
        return _root(self.variance)

    @property
    def mean_se(self) -> Measured:
        sd, error = self.sd
        return Measured(sd / math.sqrt(self.count), (error or 0.0) / math.sqrt(self.count))

    @property
    def mean(self) -> Measured:
        return Measured(float(np.mean(self.runs.estimate)), self.mean_se.value)

    @property
    def bias(self) -> Measured | None:
        if self.reference is None:
            return None
        return Measured(self.mean.value - self.reference.value, self.mean_se.value)

    @property
    def rmse(self) -> Measured | None:
        if self.reference is None:
            return None
        squares = (self.runs.estimate - self.reference.value) ** 2
        if self.count == 1:
            return Measured(math.sqrt(squares[0]), self.sd.value)
        error = np.std(squares, ddof=1) / math.sqrt(self.count)
        return _root(Measured(float(np.mean(squares)), float(error)))

    @property
    def coverage(self) -> Measured | None:
        if self.reference is None:
            return None
        misses = np.abs(self.runs.estimate - self.reference.value)
        hits = int(np.sum(misses <= Z_95 * self.runs.std_error))
        # Agresti and Coull's share keeps the error above zero when every interval covers.
        share = (hits + 2) / (self.count + 4)
        return Measured(hits / self.count, math.sqrt(share * (1 - share) / (self.count + 4)))

    @property
    def seconds(self) -> Measured:
        return Measured(float(np.mean(self.runs.seconds)))
