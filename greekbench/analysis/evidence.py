"""How far a printed number is from what its method gives, in the source's standard errors."""

from __future__ import annotations

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from greekbench.analysis.summary import Summary
from greekbench.core.run import Z_95
from greekbench.experiment.published import Printed

#: A printed number agrees if it is within this many standard errors, after its rounding.
AGREEMENT = 3.0


class Distance(NamedTuple):
    """The z-score, and its least and greatest values that our own sampling error allows."""

    z: float
    low: float
    high: float

    @property
    def agrees(self) -> bool:
        return abs(self.z) <= AGREEMENT

    def possibilities(self) -> set[bool]:
        """The answers to "does it agree?" that the evidence leaves open."""
        may_agree = self.low <= AGREEMENT and self.high >= -AGREEMENT
        may_differ = self.low < -AGREEMENT or self.high > AGREEMENT
        return {answer for answer, open_ in ((True, may_agree), (False, may_differ)) if open_}


def distance(printed: Printed, summary: Summary, doubt: float) -> Distance | None:
    """Compare with the estimator's exact mean if it has one, and with our mean otherwise.

    `doubt` is how many of our own standard errors count as possible. None means that the
    statistic needs a reference and there is none.
    """
    if printed.statistic in ("reference", "bias", "rmse") and summary.reference is None:
        return None
    variance, variance_error = summary.within
    if isinstance(summary.expectation, str):
        mean, mean_error = summary.mean.value, math.sqrt(variance / summary.count)
        leeway = doubt * mean_error
    else:
        mean, mean_error, leeway = summary.expectation.value, 0.0, summary.expectation.error
    stretch = math.exp(min(doubt * (variance_error or 0.0) / variance, 50)) if variance else 1.0
    means = [mean - leeway, mean + leeway]
    if summary.reference is not None and means[0] < summary.reference.value < means[1]:
        means.append(summary.reference.value)
    scores = [
        _z(printed, summary, m, v, mean_error)
        for m, v in product(means, (variance / stretch, variance * stretch))
    ]
    z = _z(printed, summary, mean, variance, mean_error)
    return Distance(z, min(z, *scores), max(z, *scores))


def _z(printed: Printed, summary: Summary, mean: float, variance: float, our_error: float) -> float:
    """The z-score of the value nearest to ours that would have been printed as it was."""
    low, high = (
        _z_of_value(
            printed.value + side * printed.rounding, printed, summary, mean, variance, our_error
        )
        for side in (-1, 1)
    )
    return min(max(0.0, low), high)


def _z_of_value(
    value: float, printed: Printed, summary: Summary, mean: float, variance: float, our_error: float
) -> float:
    """The z-score of a value, if one run's estimate has this mean and variance."""
    runs, samples = printed.replications or summary.cell.replications, summary.cell.samples
    truth = summary.reference.value if summary.reference else math.nan
    if printed.statistic == "reference":
        return _ratio(value - truth, printed.error or 0.0)
    if printed.statistic in ("mean", "bias"):
        centre = mean - truth if printed.statistic == "bias" else mean
        error = math.sqrt(variance / runs) if printed.error is None else printed.error
        return _ratio(value - centre, math.hypot(error, our_error))
    square = max(value, 0.0) ** 2
    if printed.statistic == "rmse":
        return _chi_z(square, runs, (mean - truth) ** 2, variance)
    implied = {
        "sd": square,
        "half_width": square / Z_95**2,
        "mean_se": square * runs,
        "variance": max(value, 0.0),
        "sample_variance": max(value, 0.0) / samples,
    }[printed.statistic]
    if runs > 1 and printed.statistic != "sample_variance":
        return _chi_z(implied, runs - 1, 0.0, variance)
    # A variance from within the samples is as noisy as their kurtosis makes it.
    return _chi_z(implied, 2 * samples * runs / max(summary.kurtosis - 1, 1e-3), 0.0, variance)


def _ratio(gap: float, error: float) -> float:
    return gap / error if error else math.copysign(math.inf, gap) if gap else 0.0


def _chi_z(mean_square: float, count: float, bias_squared: float, variance: float) -> float:
    """The normal score of the mean square of `count` normal errors with this bias and variance."""
    if variance <= 1e-24 * bias_squared or not variance:
        return _ratio(mean_square - bias_squared, 0.0)
    x, centrality = count * mean_square / variance, count * bias_squared / variance
    # Sankaran's power of a noncentral χ² is close to normal, and holds far into both tails.
    k, spread = count + centrality, count + 2 * centrality
    h = 1 - 2 / 3 * k * (count + 3 * centrality) / spread**2
    p, m = spread / k**2, (h - 1) * (1 - 3 * h)
    centre = 1 + h * p * (h - 1 - (2 - h) * m * p / 2)
    return float(((x / k) ** h - centre) / (h * np.sqrt(2 * p) * (1 + m * p / 2)))


def critical_value(probability: float) -> float:
    """The z that a normal variable exceeds in size with this probability."""
    return float(-special.ndtri(probability / 2))


def skewed_critical_value(z: float, kurtosis: float, samples: int) -> float:
    """Widen z by the Cornish-Fisher term of a t statistic, at the greatest possible skewness."""
    return z + math.sqrt(max(kurtosis - 1, 0.0) / samples) * (2 * z * z + 1) / 6
