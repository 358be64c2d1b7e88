"""The outcome of one replication of one cell."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from scipy import special

from greekbench.engine.moments import Moments

Z_95 = 1.959963984540054


class EstimationError(Exception):
    """These samples give no estimate. The message says what to change."""


class Run(NamedTuple):
    """The result of one replication: an estimate, its standard error and a 95% interval.

    The fields are plain numbers, and what a method does not know is NaN. `low` and `high` bound the
    interval, `kurtosis` is that of one sample, `epsilon` is the kernel width if the run chose one,
    and `seconds` is its CPU time. A risk estimator returns a run, usually made by `normal`.

    >>> run = gb.Run.normal(estimate=0.62, std_error=0.01)
    >>> round(run.low, 4), round(run.high, 4)
    (0.6004, 0.6396)
    """

    estimate: float
    std_error: float  # of the interval's centre
    low: float  # the 95% interval, which need not be centred on the estimate
    high: float
    kurtosis: float = math.nan  # of one sample
    epsilon: float = math.nan  # if the run chose it
    seconds: float = 0.0

    @classmethod
    def normal(cls, estimate: float, std_error: float, kurtosis: float = math.nan) -> Run:
        """A run whose interval is 1.96 standard errors either side of the estimate."""
        margin = Z_95 * std_error
        return cls(estimate, std_error, estimate - margin, estimate + margin, kurtosis)

    @classmethod
    def of_mean(cls, moments: Moments) -> Run:
        """The mean of independent samples, from their accumulated moments."""
        return cls.normal(
            moments.mean, math.sqrt(moments.variance / moments.size), moments.kurtosis
        )

    @classmethod
    def student(cls, estimates: Sequence[float]) -> Run:
        """The mean of a few independent estimates, with Student's interval."""
        mean, count = fmean(estimates), len(estimates)
        error = stdev(estimates) / math.sqrt(count) if math.isfinite(mean) else math.nan
        margin = float(special.stdtrit(count - 1, 0.975)) * error
        return cls(mean, error, mean - margin, mean + margin)

    @classmethod
    def of_sections(cls, sections: Sequence[Run]) -> Run:
        """Combine independent runs whose own error bars cannot be used. One alone has none."""
        estimates, seconds = (
            [run.estimate for run in sections],
            sum(run.seconds for run in sections),
        )
        if len(sections) == 1:
            return cls(
                estimates[0], math.nan, math.nan, math.nan, sections[0].kurtosis, seconds=seconds
            )
        return cls.student(estimates)._replace(seconds=seconds)

    @property
    def centre(self) -> float:
        """The middle of the interval: the estimate, corrected for its bias if the method can."""
        return self.estimate if math.isnan(self.low) else (self.low + self.high) / 2
