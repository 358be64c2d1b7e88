"""Test the mean of a cell's runs against the estimator's exact expectation."""

from __future__ import annotations

import math

from scipy import special

from greekbench.analysis import rarity
from greekbench.analysis.run_statistics import RunStatistics
from greekbench.core.significance import critical_value, skewed_critical_value
from greekbench.problems.pricing import Problem
from greekbench.references.exact import Exact

#: The false-alarm rate at which the runs are taken to refute an expectation.
REFUTATION = 1e-8


def refutes(statistics: RunStatistics, expected: Exact) -> bool:
    """Whether the runs show beyond doubt that their expectation is not `expected`."""
    gap = abs(statistics.centres.mean() - expected.value)
    return bool(gap > allowance(statistics, expected, REFUTATION))


def allowance(
    statistics: RunStatistics, expected: Exact, level: float, unseen: bool = True
) -> float:
    """How far the mean of the runs may be from `expected`, at the false-alarm rate `level`.

    It adds up the sampling error, the estimator's slack at finite M, the numerical error of
    `expected` and rounding.

    Samples that are all equal have a standard error of 0, although rare paths with other values may
    exist. With `unseen` these are allowed for: an event that N paths all miss may still have a
    probability of log(1 / level) / N.
    """
    cell = statistics.cell
    estimator, paths = cell.estimator, cell.samples * statistics.count
    noise = _sampling_margin(statistics, level)
    noise += estimator.slack(cell.target) * math.sqrt(statistics.within.value)
    if unseen and statistics.is_constant and not rarity.is_noiseless(cell):
        noise += -math.log(level) / paths * _largest_unseen_sample(statistics)
    return noise + expected.error + 1e-9 * abs(expected.value) + 1e-13


def _sampling_margin(statistics: RunStatistics, level: float) -> float:
    """The half-width of the mean's confidence interval, widened for skewed samples."""
    estimator, count = statistics.cell.estimator, statistics.count
    z, variance = critical_value(level), statistics.within.value
    if not statistics.are_plain_means:
        # The variance comes from a few scramblings or batches, or from large-sample theory. So
        # take Student's t, and the larger of the variances within and between the runs.
        few = count > 1 or estimator.sampler == "sobol"
        freedom = max(count * estimator.scrambles - 1, 1) if few else 30
        z = -float(special.stdtrit(freedom, level / 2))
        variance = max(variance, statistics.variance.value)
    paths = statistics.cell.samples * count
    return skewed_critical_value(z, statistics.kurtosis, paths) * math.sqrt(variance / count)


def _largest_unseen_sample(statistics: RunStatistics) -> float:
    """About how large the sample of a path that was never drawn could be.

    It is infinite if every sample was 0, since nothing then gives it a scale.
    """
    cell = statistics.cell
    problem, value = cell.problem, abs(float(statistics.runs.estimate[0]))
    if value < 1e-100 or not isinstance(problem, Problem):
        return math.inf
    far = rarity.jumps_are_scarce(problem, cell.samples * statistics.count)
    return max(value, rarity.sample_size(cell.target, far))
