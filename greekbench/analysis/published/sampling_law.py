"""How far a printed number is from what its method gives, in the source's standard errors."""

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
#: verdict does not depend on what else is checked. It is just below the least that `check` allows.
DOUBT = 3.75
#: Our own error may be this many times the source's before agreement stops being evidence.
OUR_ERROR = 2.0
#: The statistics that say where an estimate lies. The others say how widely it scatters.
LEVELS = ("reference", "mean", "bias")


class Distance(NamedTuple):
    """The z-score, and its least and greatest values that our own sampling error allows."""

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
        """The answers to "does it agree?" that the evidence leaves open."""
        may_differ = self.low < -AGREEMENT or self.high > AGREEMENT
        return {
            answer for answer, open_ in ((True, not self.differs), (False, may_differ)) if open_
        }


class SamplingLaw(NamedTuple):
    """The mean and variance of one run's estimate, as well as we know them."""

    mean: float
    variance: float
    mean_error: float  # a standard error, which is 0 if the mean is exact
    mean_bound: float  # on the numerical error of an exact mean
    variance_error: float

    @classmethod
    def of(cls, printed: Printed, summary: Summary) -> SamplingLaw:
        """Take the estimator's exact mean if it has a usable one, and else the mean of our runs."""
        (variance, variance_error), exact = summary.within, summary.expectation
        mean_error = math.sqrt(variance / summary.count)
        simulated = cls(summary.mean.value, variance, mean_error, 0.0, variance_error or 0.0)
        if isinstance(exact, str):
            return simulated
        # A reference that the config supplies is no evidence for a mean that the config supplies.
        if printed.statistic == "mean" and isinstance(summary.truth, SuppliedReference):
            return simulated
        # A quadrature may be too coarse to judge by, and coarser than our runs.
        if printed.statistic in ("mean", "bias") and mean_error:
            usable_error = OUR_ERROR * (source_error(printed, variance) + printed.rounding)
            if exact.error > DOUBT * max(usable_error, mean_error):
                return simulated
        return cls(exact.value, variance, 0.0, exact.error, variance_error or 0.0)

    def variance_factor(self, doubt: float) -> float:
        """The factor by which the variance may be off."""
        if not self.variance:
            return 1.0
        return math.exp(min(doubt * self.variance_error / self.variance, 50))


def source_runs(printed: Printed) -> int:
    """The size of the source's study. It comes from the config's file, so no flag changes it."""
    return printed.replications or (printed.cell.replications if printed.cell else 1)


def source_error(printed: Printed, variance: float) -> float:
    """The standard error of a printed mean or bias, if one run has this variance."""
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
    return summary.reference is not None or printed.statistic not in ("reference", "bias", "rmse")


def distance(printed: Printed, summary: Summary, doubt: float) -> Distance:
    """`doubt` is how many of our own standard errors count as possible."""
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
    """The z-score of the value nearest to ours that would have been printed as it was."""
    low, high = (
        _z_of_value(printed.value + side * printed.rounding, printed, summary, law)
        for side in (-1, 1)
    )
    return min(max(0.0, low), high)


def _z_of_value(value: float, printed: Printed, summary: Summary, law: SamplingLaw) -> float:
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
    # A variance from within the samples is as noisy as their kurtosis makes it.
    return _chi_z(
        implied_variance, 2 * samples * runs / max(summary.kurtosis - 1, 1e-3), 0.0, variance
    )


def _ratio(gap: float, error: float) -> float:
    return gap / error if error else math.copysign(math.inf, gap) if gap else 0.0


def _chi_z(mean_square: float, count: float, bias_squared: float, variance: float) -> float:
    """The normal score of the mean square of `count` normal errors with this bias and variance."""
    if variance <= 1e-24 * bias_squared or not variance:
        return _ratio(mean_square - bias_squared, 0.0)
    x, noncentrality = count * mean_square / variance, count * bias_squared / variance
    if count == 1:
        return _folded_z(math.sqrt(x), math.sqrt(noncentrality))
    # Sankaran's power of a noncentral χ² is close to normal, and holds far into both tails.
    k, spread = count + noncentrality, count + 2 * noncentrality
    h = 1 - 2 / 3 * k * (count + 3 * noncentrality) / spread**2
    p, m = spread / k**2, (h - 1) * (1 - 3 * h)
    centre = 1 + h * p * (h - 1 - (2 - h) * m * p / 2)
    return float(((x / k) ** h - centre) / (h * np.sqrt(2 * p) * (1 + m * p / 2)))


def _folded_z(size: float, shift: float) -> float:
    """The normal score of the size of one normal variable with mean `shift` and variance 1."""
    if abs(size - shift) > 30:  # the tail would underflow, and the fold no longer matters
        return size - shift
    if size > shift + 1:
        return float(-special.ndtri(special.ndtr(shift - size) + special.ndtr(-shift - size)))
    return float(special.ndtri(special.ndtr(size - shift) - special.ndtr(-size - shift)))
