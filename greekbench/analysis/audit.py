"""Check our own numbers against values that were found independently."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from greekbench.analysis.evidence import critical_value, skewed_critical_value
from greekbench.analysis.summary import Summary


class Audit(NamedTuple):
    """The outcome of one test. `passed` is None if there was nothing to test against."""

    test: str
    passed: bool | None
    detail: str


def audits(summary: Summary, level: float) -> list[Audit]:
    """Every test that applies to the cell, each with the false-alarm rate `level`."""
    return list(filter(None, (audit_mean(summary, level), audit_spread(summary, level))))


def audit_mean(summary: Summary, level: float) -> Audit:
    """The mean of the runs against the estimator's exact expectation."""
    if isinstance(summary.expectation, str):
        return Audit("mean", None, summary.expectation)
    (exact, bound), mean = summary.expectation, float(summary.centres.mean())
    if summary.uninformative and abs(mean - exact) > bound + 1e-13:
        return Audit("mean", None, "no sample was informative, so there is no error to judge by")
    z, variance = critical_value(level), summary.within.value
    if summary.cell.estimator.sampler == "sobol" or np.isnan(summary.runs.kurtosis).all():
        # The variance rests on few scramblings or batches, or on large-sample theory.
        freedom = (
            max(summary.count * summary.cell.estimator.scrambles - 1, 1)
            if summary.count > 1 or summary.cell.estimator.sampler == "sobol"
            else 30
        )
        z, variance = (
            -float(special.stdtrit(freedom, level / 2)),
            max(variance, summary.variance.value),
        )
    paths = summary.cell.samples * summary.count
    allowed = (
        skewed_critical_value(z, summary.kurtosis, paths) * math.sqrt(variance / summary.count)
        + bound
    )
    gap = abs(mean - exact)
    return Audit(
        "mean",
        gap <= allowed + 1e-9 * abs(exact) + 1e-13,
        f"mean {mean:.7g}, exact {exact:.7g}: {gap:.2g} off, {allowed:.2g} allowed",
    )


def audit_spread(summary: Summary, level: float) -> Audit | None:
    """The variance between the runs against the variance that the runs report themselves."""
    within, error = summary.within
    if (
        summary.count < 2
        or not summary.has_own_errors
        or within <= (1e-13 * summary.mean.value) ** 2
    ):
        return None
    ratio = np.var(summary.centres, ddof=1) / within
    # The two variances share their samples, so treating them as independent errs on the safe side.
    freedom = 2 * (within / error) ** 2 if error else 1e9
    high = special.fdtri(summary.freedom, freedom, 1 - level / 2)
    low = special.fdtri(summary.freedom, freedom, level / 2)
    return Audit(
        "spread",
        bool(low <= ratio <= high),
        f"variance between runs is {ratio:.3g} times that within, allowed {low:.2g} to {high:.2g}",
    )
