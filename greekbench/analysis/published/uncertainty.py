"""Standard errors that are safe to base a verdict on.

A plain standard error is too optimistic when it comes from few runs, or when a rare event never
occurred in the samples. Here it is widened, or made infinite.
"""

from __future__ import annotations

import math

from scipy import special

from greekbench.analysis.audit import audits
from greekbench.analysis.measured import Measured
from greekbench.analysis.summary import Summary
from greekbench.core.run import Z_95
from greekbench.experiment.published.supplied_references import SuppliedReference

SPREADS = ("variance", "sample_variance", "sd", "mean_se", "half_width", "rmse")
#: The false-alarm rate of `is_at_odds`. It is small, since there may be thousands of cells.
DISTRUST = 1e-7


def is_blind(summary: Summary) -> bool:
    """Whether all the samples were equal, and not known to be right: a rare event was missed."""
    if not summary.uninformative:
        return False
    exact = summary.expectation
    return isinstance(exact, str) or abs(exact.value - summary.mean.value) > exact.error


def is_at_odds(summary: Summary) -> bool:
    """Whether the runs contradict the estimator's expectation or their own standard errors."""
    return any(
        audit.passed is False and audit.test in ("mean", "spread")
        for audit in audits(summary, DISTRUST)
    )


def freedom(summary: Summary) -> float:
    """The degrees of freedom of our estimate of one run's variance."""
    variance, error = summary.within
    found = 2 * (variance / error) ** 2 if error else math.inf
    if summary.cell.estimator.sampler == "sobol":
        found = min(found, summary.count * summary.cell.estimator.scrambles - 1)
    return max(found, 1.0)


def student_factor(freedom: float, doubt: float) -> float:
    """How much wider Student's interval is than the normal one of `doubt` standard errors."""
    return float(-special.stdtrit(min(freedom, 1e9), special.ndtr(-doubt))) / doubt


def _chi_square_factor(freedom: float, doubt: float) -> float:
    """How much further the χ² interval of a variance reaches upwards than the normal one."""
    if freedom > 1e9:
        return 1.0
    greatest = freedom / float(special.chdtri(freedom, special.ndtr(doubt)))
    return (greatest - 1) / (doubt * math.sqrt(2 / freedom))


def measure(summary: Summary, statistic: str, doubt: float) -> Measured | None:
    """A statistic, with its error widened so that ± `doubt` errors have the normal coverage.

    The error is infinite where the runs give no error bar. None means that the statistic does not
    apply to the cell.
    """
    found = _pooled(summary, statistic)
    if found is None:
        return None
    value, error = found.value, found.error or 0.0
    if statistic in ("exact_bias", "score_error"):
        return found
    if statistic == "reference":
        return Measured(value, math.inf) if isinstance(summary.truth, SuppliedReference) else found
    if statistic == "coverage":
        return found
    # Under `epsilon: auto` the statistics come from the scatter between the runs.
    between = summary.chosen_epsilon is not None
    if is_blind(summary) or (between and summary.count == 1 and statistic != "mean"):
        return Measured(value, math.inf)
    degrees = summary.count - 1 if between and summary.count > 1 else freedom(summary)
    error *= (_chi_square_factor if statistic in SPREADS else student_factor)(degrees, doubt)
    if statistic in ("bias", "rmse") and not isinstance(truth := summary.truth, str):
        rounding = (
            truth.rounding if isinstance(truth, SuppliedReference) else 1e-12 * abs(truth.value)
        )
        error = math.hypot(error, truth.error) + rounding / doubt
    return Measured(value, error)


def _pooled(summary: Summary, statistic: str) -> Measured | None:
    """Like `Summary.sharpest`, but `mean_se` and `half_width` also use the sharpest sd."""
    multiple = {"mean_se": 1 / math.sqrt(summary.count), "half_width": Z_95}.get(statistic)
    if multiple and (sd := summary.sharpest("sd")):
        return Measured(multiple * sd.value, multiple * (sd.error or 0.0))
    return summary.sharpest(statistic)


def away_from_zero(measured: Measured, doubt: float) -> Measured:
    """Widen the error of a value that is to be divided by, or to have its logarithm taken.

    First-order errors fail as the value's interval nears 0, and mean nothing once it holds 0.
    """
    value, error = measured.value, measured.error or 0.0
    if not error:
        return measured
    room = abs(value) - doubt * error
    return Measured(value, error * abs(value) / room if room > 0 else math.inf)
