"""The power of the test of a printed number: could it have shown a difference?

A noisy enough number agrees with anything. Its verdict is then `inconclusive`, not `reproduced`.
"""

from __future__ import annotations

import math

from greekbench.analysis.published.sampling_law import (
    AGREEMENT,
    DOUBT,
    LEVELS,
    OUR_ERROR,
    SamplingLaw,
    distance,
    expected,
    source_error,
)
from greekbench.analysis.published.uncertainty import freedom, student_factor
from greekbench.analysis.summary import Summary
from greekbench.experiment.published.rows import Printed
from greekbench.experiment.published.supplied_references import SuppliedReference

#: A test has power if its standard error is at most this share of the value.
RESOLUTION = 0.1


def size_of(printed: Printed, summary: Summary) -> float:
    """The scale for the error of a mean or a bias: the larger of it and the true value."""
    return max(
        abs(expected(printed, summary)), abs(summary.reference.value) if summary.reference else 0.0
    )


def weakness(printed: Printed, summary: Summary, size: float) -> str | None:
    """Why the test is too weak for agreement to count, or None if it has enough power.

    `size` is the largest `size_of` this quantity in the row, which gives a scale to a value near 0.
    """
    if printed.statistic not in LEVELS:
        return _weakness_of_spread(printed, summary)
    if printed.statistic == "reference":
        if isinstance(summary.truth, SuppliedReference):
            return "the only reference is the one that the config gives"
        theirs = printed.error or 0.0
        ours = (summary.reference.error or 0.0) if summary.reference else 0.0
    else:
        law = SamplingLaw.of(printed, summary)
        widening = student_factor(freedom(summary), DOUBT)
        theirs = source_error(printed, law.variance * widening**2)
        ours = law.mean_error * widening + law.mean_bound / DOUBT
    if ours > OUR_ERROR * (theirs + printed.rounding):
        return "our error is over twice the source's; raise replications"
    error = math.hypot(theirs, ours)
    settles_last_digit = AGREEMENT * error <= 2 * printed.rounding
    if error > RESOLUTION * max(size, abs(printed.value)) and not settles_last_digit:
        return "the standard error is over a tenth of the value"
    return None


def _weakness_of_spread(printed: Printed, summary: Summary) -> str | None:
    """The test of an sd, variance or RMSE must reject both half and twice our sd."""
    value = expected(printed, summary)
    factor = 4 if printed.statistic in ("variance", "sample_variance") else 2
    rivals = (printed._replace(value=v, rounding=0.0) for v in (value / factor, value * factor))
    if value and not all(distance(rival, summary, DOUBT).differs for rival in rivals):
        return "the runs are too few to tell this spread from half or twice its size"
    found = distance(printed, summary, DOUBT)
    if max(-found.low, found.high) > AGREEMENT + OUR_ERROR * DOUBT:
        return "our error is over twice the source's; raise replications"
    return None
