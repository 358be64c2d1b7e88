"""Judge a source's claims: that a statistic, or its rate, minimum or change, is within bounds.

Each claim is tried twice. The verdict that is shown allows for `DOUBT` of our standard errors. The
verdicts that `check` tolerates allow for `doubt`, which grows with the number of tests.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

from greekbench.analysis.measured import Measured
from greekbench.analysis.published.lookup import SummaryLookup
from greekbench.analysis.published.outcome import Agreement, Outcome, settle
from greekbench.analysis.published.power import RESOLUTION
from greekbench.analysis.published.sampling_law import DOUBT
from greekbench.analysis.published.uncertainty import away_from_zero, is_at_odds, measure
from greekbench.analysis.rates import fitted_rate
from greekbench.experiment.published.claims import Claim
from greekbench.experiment.published.supplied_references import SuppliedReference
from greekbench.experiment.published.verdict import Verdict

UNSETTLED = "our error bars reach both sides of a bound; raise samples or replications"


class Judgement(NamedTuple):
    """The verdict on one claim, with the values that it is based on."""

    claim: Claim
    outcome: Outcome
    #: The values that were compared with the bounds: those of the method as described, and those of
    #: its departure.
    values: list[Measured]
    departed: list[Measured]
    #: The exact bias or mean of each cell, where the claim is about that and it is known.
    exact: list[float]

    @property
    def verdict(self) -> Verdict:
        return self.outcome.verdict

    @property
    def z(self) -> float | None:
        """How far the worst value is beyond a bound, in standard errors. It is negative within."""
        low, high = self.claim.low, self.claim.high
        scores = [max(low - v, v - high) / e for v, e in self.values if e and math.isfinite(e)]
        return max(scores, default=None)


class _Trial(NamedTuple):
    """The test of a claim on one method: the one described, or its departure."""

    values: list[Measured]
    agreement: Agreement


def judge(claim: Claim, lookup: SummaryLookup, doubt: float) -> Judgement | None:
    """Judge a claim; None if a cell or a reference that it needs is missing.

    `doubt` is how many of our own standard errors it takes to refute a recorded verdict.
    """
    described = _trial(claim, lookup, doubt)
    departed = _trial(claim.departure, lookup, doubt) if claim.departure else None
    if described is None or (claim.departure and departed is None):
        return None
    outcome = settle(described.agreement, departed.agreement if departed else None)
    values = departed.values if departed else []
    return Judgement(claim, outcome, described.values, values, _exact(claim, lookup))


def _trial(claim: Claim, lookup: SummaryLookup, doubt: float) -> _Trial | None:
    shown, checked = _curve(claim, lookup, DOUBT), _curve(claim, lookup, doubt)
    if not shown:
        return None
    if claim.aspect == "minimum":
        trial = _try_minimum(claim, shown, checked, doubt)
    else:
        values = _aspect(claim, shown, DOUBT)
        if not values:
            return None
        holds, reason = _holds(claim, values, _sizes(claim, shown, lookup))
        possible = _possible(claim, _aspect(claim, checked, doubt) or values, doubt)
        trial = _Trial(values, Agreement(holds, possible, reason))
    # Our RMSE uses the exact bias, so it is unreliable if the runs contradict that bias.
    cells = (*claim.cells, *claim.over) if claim.statistic == "rmse" else ()
    if any(is_at_odds(lookup[cell]) for cell in cells):
        unsure = Agreement(None, trial.agreement.possible, "our own runs fail their check")
        return trial._replace(agreement=unsure)
    return trial


def _positions(claim: Claim) -> list[float]:
    """The values of the claim's cells on the axis `along`, in increasing order."""
    return sorted(cell.setting(claim.along or "") for cell in claim.cells)


def _curve(claim: Claim, lookup: SummaryLookup, doubt: float) -> list[Measured]:
    """The statistic, or its ratio, for each cell in the order of `along`; empty if any lacks it."""
    values = []
    for cell in (*claim.cells, *claim.over):
        summary = lookup.get(cell)
        value = measure(summary, claim.statistic, doubt) if summary else None
        if value is None:
            return []
        values.append(value)
    values, bottoms = values[: len(claim.cells)], values[len(claim.cells) :]
    if any(not bottom.value and not bottom.error for bottom in bottoms):
        return []
    if bottoms:
        values = [_ratio(a, b, doubt) for a, b in zip(values, bottoms, strict=True)]
    if claim.along:
        xs = [cell.setting(claim.along) for cell in claim.cells]
        values = [value for _, value in sorted(zip(xs, values, strict=True))]
    return values


def _aspect(claim: Claim, curve: list[Measured], doubt: float) -> list[Measured]:
    """The values to compare with the bounds: the curve itself, its steps, or its fitted rate.

    Empty for the rate of a curve that is not positive.
    """
    if claim.aspect == "change":
        return [_difference(b, a) for a, b in pairwise(curve)]
    if claim.aspect != "rate":
        return curve
    if any(value + doubt * (error or 0.0) <= 0 for value, error in curve):
        return []
    widened = [away_from_zero(y, doubt) for y in curve]
    if any(y.error == math.inf for y in widened):
        rate = fitted_rate(_positions(claim), [Measured(y.value) for y in curve])
        return [Measured(rate.value if rate else math.nan, math.inf)]
    rate = fitted_rate(_positions(claim), widened)
    return [rate] if rate else []


def _ratio(a: Measured, b: Measured, doubt: float) -> Measured:
    ratio = a.value / b.value if b.value else math.nan
    error = math.hypot(a.error or 0.0, ratio * (b.error or 0.0))
    widened = away_from_zero(b, doubt).error
    if widened == math.inf:
        return Measured(ratio, math.inf)
    return Measured(ratio, error / abs(b.value) * (widened / b.error if widened and b.error else 1))


def _difference(a: Measured, b: Measured) -> Measured:
    return Measured(a.value - b.value, math.hypot(a.error or 0.0, b.error or 0.0))


def _possible(claim: Claim, values: list[Measured], doubt: float) -> set[bool]:
    """The answers to "does the claim hold?" that are possible within `doubt` standard errors."""
    may_hold, may_fail = True, False
    for value, error in values:
        reach = doubt * (error or 0.0)
        if reach == math.inf:
            may_fail = True
            continue
        rounding = 1e-12 * abs(value)
        beyond = max(claim.low - value, value - claim.high) - rounding
        may_hold &= beyond <= reach
        may_fail |= beyond > -reach
    return {answer for answer, open_ in ((True, may_hold), (False, may_fail)) if open_}


def _holds(
    claim: Claim, values: list[Measured], sizes: list[float]
) -> tuple[bool | None, str | None]:
    """Whether the claim holds; or None, with the reason why the data cannot tell."""
    possible = _possible(claim, values, DOUBT)
    if len(possible) == 1:
        return possible.pop(), None
    if any(value.error == math.inf for value in values):
        return None, "the runs give no usable error bar"
    if claim.low != claim.high:
        return None, UNSETTLED
    # No sample can prove an equality. It counts as shown once a gap of a tenth would be seen.
    if not all(sizes):
        return None, "an equality with 0 has no scale here; give at_least and at_most a range"
    if all(
        DOUBT * (e or 0.0) <= RESOLUTION * size for (_, e), size in zip(values, sizes, strict=True)
    ):
        return True, None
    return None, "a gap of a tenth would go unseen; raise samples or replications"


def _sizes(claim: Claim, curve: list[Measured], lookup: SummaryLookup) -> list[float]:
    """For each value of an equality claim, the scale of which a tenth must be detectable."""
    if claim.aspect == "rate":
        return [abs(claim.low) or 1.0]
    if claim.aspect == "change":
        return [abs(claim.low) or min(abs(a.value), abs(b.value)) for a, b in pairwise(curve)]
    if claim.statistic == "bias" and not claim.over and not claim.low:
        references = (lookup[cell].reference for cell in claim.cells)
        return [abs(reference.value) if reference else 0.0 for reference in references]
    return [abs(claim.low)] * len(curve)


def _try_minimum(
    claim: Claim, shown: list[Measured], checked: list[Measured], doubt: float
) -> _Trial:
    """Test a claim that the curve has its minimum between the bounds on the axis `along`."""
    xs = _positions(claim)
    inside = [claim.low <= x <= claim.high for x in xs]

    def possible(ys: list[Measured], allowed: float) -> set[bool]:
        """Whether each place that may be the lowest lies within the bounds."""
        best = min(ys, key=lambda y: y.value)
        gaps = [_difference(y, best) for y in ys]
        return {
            within
            for within, (gap, error) in zip(inside, gaps, strict=True)
            if error == math.inf or gap <= allowed * (error or 0.0)
        }

    answers = possible(shown, DOUBT)
    holds, reason = (answers.pop(), None) if len(answers) == 1 else (None, UNSETTLED)
    if len(set(inside)) == 1:
        holds, reason = None, "the grid needs places both within the bounds and outside them"
    place = min(zip(shown, xs, strict=True), key=lambda point: point[0].value)[1]
    return _Trial([Measured(place)], Agreement(holds, possible(checked, doubt), reason))


def _exact(claim: Claim, lookup: SummaryLookup) -> list[float]:
    """Each cell's exact mean or bias, if the claim is about those and all are known."""
    if claim.aspect != "value" or claim.over or claim.statistic not in ("mean", "bias"):
        return []
    values = []
    for summary in (lookup[cell] for cell in claim.cells):
        exact = summary.statistic("exact_bias") if claim.statistic == "bias" else summary.limit
        if exact is None or isinstance(exact, str) or isinstance(summary.truth, SuppliedReference):
            return []
        values.append(exact.value)
    return values
