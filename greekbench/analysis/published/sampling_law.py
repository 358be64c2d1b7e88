"""How far a printed number is from what its method should give, as a z-score.

A printed number is itself a Monte Carlo estimate. If the source ran the method as described, each
of its runs was about normal, with a mean and variance that we can compute or estimate: the
`SamplingLaw`. That gives the law of the printed statistic: normal for a mean or a bias, χ² for a
variance, noncentral χ² for an RMSE. The z-score is the normal quantile of the printed number under
that law.

Our mean and variance have errors of their own, so `distance` also gives the range over which the
z-score moves as they vary.
"""

from __future__ import annotations

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from greekbench.analysis.summary import Summary
from greekbench.core.run import Z_95
from greekbench.experiment.published.rows import Printed
from greekbench.experiment.published.supplied_references import SuppliedReference

#: A printed number agrees if it is within this many standard errors, after its rounding.
AGREEMENT = 3.0
#: How many of our own standard errors a displayed verdict allows for. It is fixed, so that the
#: verdict does not depend on what else is checked, and is just below the smallest critical value
#: that `check` uses.
DOUBT = 3.75
#: Agreement counts only if our standard error is at most this many times the source's.
OUR_ERROR = 2.0
#: The statistics of location. The others, such as the sd and the RMSE, measure scatter.
LEVELS = ("reference", "mean", "bias")


class Distance(NamedTuple):
    """A printed number's z-score, and the range of it that our own sampling error allows."""

    z: float
    low: float
    high: float

    @property
    def agrees(self) -> bool:
        return abs(self.z) <= AGREEMENT

    @property
    def differs(self) -> bool:
        """Whether it disagrees by more than our own error can account for."""
        return self.low > AGREEMENT or self.high < -AGREEMENT

    def possibilities(self) -> set[bool]:
        """The answers to "does it agree?" that some z-score from `low` to `high` would give."""
        may_differ = self.low < -AGREEMENT or self.high > AGREEMENT
        return {
            answer for answer, open_ in ((True, not self.differs), (False, may_differ)) if open_
        }


class SamplingLaw(NamedTuple):
    """The mean and variance of one run's estimate, and how well we know each."""

    mean: float
    variance: float
    #: The standard error of `mean`, which is 0 if the mean is exact.
    mean_error: float
    #: A bound on the numerical error of an exact mean.
    mean_bound: float
    #: The standard error of `variance`.
    variance_error: float

    @classmethod
    def of(cls, printed: Printed, summary: Summary) -> SamplingLaw:
        """The law to test `printed` against.

        Its mean is the estimator's exact expectation where that is usable, and else the mean of our
        runs. Its variance always comes from our samples.
        """
        (variance, variance_error), exact = summary.within, summary.expectation
        mean_error = math.sqrt(variance / summary.count)
        simulated = cls(summary.mean.value, variance, mean_error, 0.0, variance_error or 0.0)
        if isinstance(exact, str):
            return simulated
        # The config's own reference may come from the same source, so it cannot confirm a printed
        # mean.
        if printed.statistic == "mean" and isinstance(summary.truth, SuppliedReference):
            return simulated
        # An exact value from a coarse quadrature may be too imprecise for the test, and less
        # precise than the mean of our runs.
        if printed.statistic in ("mean", "bias") and mean_error:
            usable_error = OUR_ERROR * (source_error(printed, variance) + printed.rounding)
            if exact.error > DOUBT * max(usable_error, mean_error):
                return simulated
        return cls(exact.value, variance, 0.0, exact.error, variance_error or 0.0)

    def variance_factor(self, doubt: float) -> float:
        """The factor by which the variance may be off either way, at `doubt` standard errors."""
        if not self.variance:
            return 1.0
        return math.exp(min(doubt * self.variance_error / self.variance, 50))


def source_runs(printed: Printed) -> int:
    """The source's number of replications, from the config's file. No flag changes it."""
    return printed.replications or (printed.cell.replications if printed.cell else 1)


def source_error(printed: Printed, variance: float) -> float:
    """The standard error of a printed mean or bias: as printed, or from one run's `variance`."""
    return math.sqrt(variance / source_runs(printed)) if printed.error is None else printed.error


def expected(printed: Printed, summary: Summary) -> float:
    """The value that the method should give for the printed statistic."""
    truth = summary.reference.value if summary.reference else math.nan
    mean, variance, *_ = SamplingLaw.of(printed, summary)
    return {
        "reference": truth,
        "mean": mean,
        "bias": mean - truth,
        "rmse": math.sqrt((mean - truth) ** 2 + variance),
        "sd": math.sqrt(variance),
        "half_width": Z_95 * math.sqrt(variance),
        "mean_se": math.sqrt(variance / source_runs(printed)),
        "variance": variance,
        "sample_variance": variance * summary.cell.samples,
    }[printed.statistic]


def has_reference_for(printed: Printed, summary: Summary) -> bool:
    """Whether the cell has a reference value, or the printed statistic needs none."""
    return summary.reference is not None or printed.statistic not in ("reference", "bias", "rmse")


def distance(printed: Printed, summary: Summary, doubt: float) -> Distance:
    """The z-score, and its range as our mean and variance move by `doubt` standard errors."""
    law = SamplingLaw.of(printed, summary)
    leeway, variance_factor = doubt * law.mean_error + law.mean_bound, law.variance_factor(doubt)
    means = [law.mean - leeway, law.mean + leeway]
    if summary.reference is not None and means[0] < summary.reference.value < means[1]:
        means.append(summary.reference.value)
    scores = [
        z_score(printed, summary, law._replace(mean=mean, variance=variance))
        for mean, variance in product(
            means, (law.variance / variance_factor, law.variance * variance_factor)
        )
    ]
    z = z_score(printed, summary, law)
    return Distance(z, min(z, *scores), max(z, *scores))


def z_score(printed: Printed, summary: Summary, law: SamplingLaw) -> float:
    """The z-score nearest to 0 among the values that round to the printed number."""
    low, high = (
        _z_of_value(printed.value + side * printed.rounding, printed, summary, law)
        for side in (-1, 1)
    )
    return min(max(0.0, low), high)


def _z_of_value(value: float, printed: Printed, summary: Summary, law: SamplingLaw) -> float:
    """The z-score of `value`, taken as an unrounded value of the printed statistic."""
    runs, samples, variance = source_runs(printed), summary.cell.samples, law.variance
    truth = summary.reference.value if summary.reference else math.nan
    if printed.statistic == "reference":
        return _ratio(value - truth, printed.error or 0.0)
    if printed.statistic in ("mean", "bias"):
        centre = law.mean - truth if printed.statistic == "bias" else law.mean
        return _ratio(value - centre, math.hypot(source_error(printed, variance), law.mean_error))
    square = max(value, 0.0) ** 2
    if printed.statistic == "rmse":
        return _chi_z(square, runs, (law.mean - truth) ** 2, variance)
    implied_variance = {
        "sd": square,
        "half_width": square / Z_95**2,
        "mean_se": square * runs,
        "variance": max(value, 0.0),
        "sample_variance": max(value, 0.0) / samples,
    }[printed.statistic]
    if runs > 1 and printed.statistic != "sample_variance":
        return _chi_z(implied_variance, runs - 1, 0.0, variance)
    # This variance was estimated from n samples, not from the scatter of runs. It has about 2n /
    # (kurtosis − 1) degrees of freedom.
    return _chi_z(
        implied_variance, 2 * samples * runs / max(summary.kurtosis - 1, 1e-3), 0.0, variance
    )


def _ratio(gap: float, error: float) -> float:
    """`gap / error`, where any gap at all is infinitely many errors of 0."""
    return gap / error if error else math.copysign(math.inf, gap) if gap else 0.0


def _chi_z(mean_square: float, count: float, bias_squared: float, variance: float) -> float:
    """The z-score of the mean square of `count` normal errors with this bias and variance.

    Times `count / variance`, that mean square is noncentral χ² with `count` degrees of freedom.
    """
    if variance <= 1e-24 * bias_squared or not variance:
        return _ratio(mean_square - bias_squared, 0.0)
    x, noncentrality = count * mean_square / variance, count * bias_squared / variance
    if count == 1:
        return _folded_z(math.sqrt(x), math.sqrt(noncentrality))
    # Sankaran's approximation: the power h of a noncentral χ² variable is close to normal, even far
    # into both tails.
    k, spread = count + noncentrality, count + 2 * noncentrality
    h = 1 - 2 / 3 * k * (count + 3 * noncentrality) / spread**2
    p, m = spread / k**2, (h - 1) * (1 - 3 * h)
    centre = 1 + h * p * (h - 1 - (2 - h) * m * p / 2)
    return float(((x / k) ** h - centre) / (h * np.sqrt(2 * p) * (1 + m * p / 2)))


def _folded_z(size: float, shift: float) -> float:
    """The z-score of `size` as a value of |X|, where X is normal with mean `shift` and sd 1."""
    if abs(size - shift) > 30:  # the tail would underflow, and the fold no longer matters
        return size - shift
    if size > shift + 1:
        return float(-special.ndtri(special.ndtr(shift - size) + special.ndtr(-shift - size)))
    return float(special.ndtri(special.ndtr(size - shift) - special.ndtr(-size - shift)))
