"""Test a cell's runs, and the config's references, against values found independently.

These are the tests that `check` calls `mean`, `spread` and `reference`. They are about our own
numbers; `analysis.published` is about a paper's.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from greekbench.analysis.mean_check import allowance
from greekbench.analysis.summary import Summary
from greekbench.references.exact import Exact


class Audit(NamedTuple):
    """The outcome of one test. `passed` is None if there was nothing to test against."""

    test: str
    passed: bool | None
    detail: str


def audits(summary: Summary, level: float) -> list[Audit]:
    """Every test that applies to the cell, each with the false-alarm rate `level`."""
    found = audit_mean(summary, level), audit_spread(summary, level), audit_reference(summary)
    return list(filter(None, found))


def audit_mean(summary: Summary, level: float) -> Audit:
    """Test the mean of the runs against the estimator's exact expectation."""
    if isinstance(summary.declared, str):
        return Audit("mean", None, summary.declared)
    exact, mean = summary.declared.value, float(summary.centres.mean())
    gap, allowed = abs(mean - exact), allowance(summary, summary.declared, level)
    allowed_without_rare_paths = allowance(summary, summary.declared, level, unseen=False)
    if summary.is_constant and allowed_without_rare_paths < gap <= allowed:
        return Audit("mean", None, "no sample was informative, so there is no error to judge by")
    name = "exact" if isinstance(summary.truth, Exact | str) else "the config's reference"
    detail = f"mean {mean:.7g}, {name} {exact:.7g}: {gap:.2g} off, {allowed:.2g} allowed"
    return Audit("mean", gap <= allowed, detail)


def audit_reference(summary: Summary) -> Audit | None:
    """Test the config's reference against the exact value; None unless there are both.

    Where there is no exact value, `audit_mean` tests the config's reference against the runs.
    """
    supplied, exact = summary.supplied, summary.truth
    if supplied is None or not isinstance(exact, Exact):
        return None
    gap = abs(supplied.value - exact.value)
    allowed = supplied.rounding + 5 * supplied.error + 10 * exact.error
    return Audit(
        "reference",
        gap <= allowed + 1e-9 * abs(exact.value),
        f"the config's reference is {supplied.value:.7g} and the exact one {exact.value:.7g}: "
        f"{gap:.2g} off, {allowed:.2g} allowed",
    )


def audit_spread(summary: Summary, level: float) -> Audit | None:
    """Test whether the standard errors that the runs report match the scatter between them.

    It is an F-test of the variance between the runs against the variance within them. None if there
    is only one run, or no standard error to test.
    """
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
