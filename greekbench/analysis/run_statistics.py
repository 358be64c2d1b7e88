"""What the runs of one cell show by themselves, without any reference value.

A run is one replication: an estimate from M samples. So the variance of a run's estimate can be
found in two ways: between the runs (`variance`), or from the samples within them (`within`). The
second is far more precise, but relies on the estimator's own standard errors.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from greekbench.analysis.measured import Measured, square_root
from greekbench.autodiff.number import Array
from greekbench.core.run import Z_95, Run
from greekbench.experiment.grid.cell import Cell
from greekbench.runner.execute import Runs


@dataclass(frozen=True)
class RunStatistics:
    """The mean, spread and cost of a cell's runs. Each `Measured` carries its standard error."""

    cell: Cell
    runs: Runs

    @property
    def count(self) -> int:
        """The number of replications."""
        return len(self.runs.estimate)

    @property
    def mean(self) -> Measured:
        return Measured(float(np.mean(self.runs.estimate)), self.mean_se.value)

    @property
    def mean_se(self) -> Measured:
        """The standard error of `mean`."""
        sd, error = self.sd
        return Measured(sd / math.sqrt(self.count), (error or 0.0) / math.sqrt(self.count))

    @property
    def variance(self) -> Measured:
        """The sample variance of the runs' estimates, or `within` if there is only one run."""
        if self.count == 1:
            return self.within
        variance = float(np.var(self.runs.estimate, ddof=1))
        return Measured(variance, variance * math.sqrt(2 / self.freedom))

    @property
    def sd(self) -> Measured:
        """The standard deviation of one run's estimate."""
        return square_root(self.variance)

    @property
    def half_width(self) -> Measured:
        """The half-width of an interval that holds 95% of the runs' estimates: 1.96 `sd`."""
        return Measured(Z_95 * self.sd.value, Z_95 * (self.sd.error or 0.0))

    @cached_property
    def within(self) -> Measured:
        """The variance of one run's estimate, as the mean of the runs' squared standard errors.

        If the runs report no standard errors, it is the variance between them.
        """
        if not self.has_own_errors:
            return self.variance
        variance = float(np.mean(self.runs.std_error**2))
        samples = self.cell.samples
        relative = max(self.kurtosis - (samples - 3) / (samples - 1), 0.0) / (samples * self.count)
        if not self.are_plain_means and variance:
            # Without a kurtosis, the error comes from the scatter of the runs' own variances.
            spread = (
                np.var(self.runs.std_error**2, ddof=1) / variance**2 if self.count > 1 else 2 / 7
            )
            relative = spread / self.count
        return Measured(variance, variance * math.sqrt(relative))

    @property
    def sample_variance(self) -> Measured:
        """The variance of one sample: M times that of one run's estimate."""
        variance, error = self.within
        return Measured(variance * self.cell.samples, (error or 0.0) * self.cell.samples)

    @cached_property
    def kurtosis(self) -> float:
        """The kurtosis of one sample, pooled over the runs; 3, as for a normal law, if unknown."""
        variances = self.runs.std_error**2
        if not variances.any() or not self.are_plain_means:
            return 3.0
        relative = variances / variances.mean()
        return float(np.mean(np.nan_to_num(self.runs.kurtosis, nan=3.0) * relative**2))

    @property
    def freedom(self) -> float:
        """The degrees of freedom of the χ² law that `variance` approximately follows.

        They are `count` − 1 for normal estimates, and fewer for heavy-tailed ones.
        """
        excess = max(self.kurtosis - 3, 0.0) / self.cell.samples
        if not self.are_plain_means and np.ptp(self.runs.estimate):
            scores = (self.runs.estimate - self.runs.estimate.mean()) / self.runs.estimate.std()
            excess = max(float(np.mean(scores**4)) - 3, 0.0)
        return 2 / (2 / (self.count - 1) + excess / self.count)

    @cached_property
    def centres(self) -> Array:
        """The centre of each run's confidence interval.

        It is the run's estimate, except under `epsilon: auto`, where it is corrected for bias.
        """
        if self.chosen_epsilon is None:
            return self.runs.estimate
        return (self.runs.low + self.runs.high) / 2

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% confidence interval from all the runs together, around the mean of `centres`."""
        if self.count == 1:
            return float(self.runs.low[0]), float(self.runs.high[0])
        pooled = Run.student(self.centres.tolist())
        return pooled.low, pooled.high

    @property
    def chosen_epsilon(self) -> Measured | None:
        """The geometric mean of the ε that the runs chose; None unless under `epsilon: auto`."""
        logs = np.log(self.runs.epsilon)
        if np.isnan(logs).any():
            return None
        typical = math.exp(logs.mean())
        return Measured(
            typical,
            typical * float(logs.std(ddof=1)) / math.sqrt(self.count) if self.count > 1 else None,
        )

    @property
    def seconds(self) -> Measured:
        """The mean CPU time of one run."""
        return Measured(float(np.mean(self.runs.seconds)))

    @property
    def has_own_errors(self) -> bool:
        """Whether each run reports a standard error. A run of one Sobol scrambling cannot."""
        return not np.isnan(self.runs.std_error).any()

    @property
    def are_plain_means(self) -> bool:
        """Whether each run is a mean of independent samples, and so reports their kurtosis."""
        return self.has_own_errors and not np.isnan(self.runs.kurtosis).all()

    @property
    def is_constant(self) -> bool:
        """Whether all the samples were equal, up to rounding."""
        return bool(self.within.value <= (1e-15 * self.runs.estimate[0]) ** 2)
