"""The verdict on each claim."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import NamedTuple

from greekbench.analysis.evidence import AGREEMENT
from greekbench.analysis.rates import fitted_rate
from greekbench.analysis.summary import Measured, Summary
from greekbench.experiment.claims import Claim
from greekbench.experiment.verdict import Verdict


class Judgement(NamedTuple):
    claim: Claim
    verdict: Verdict
    least: Measured  # the range of what was held against the bounds
    greatest: Measured

    @property
    def changed(self) -> bool:
        return self.verdict != self.claim.recorded


def judge(claim: Claim, found: Mapping[Hashable, Summary], doubt: float) -> Judgement | None:
    """None if a cell or a reference that the claim needs is missing.

    The recorded verdict stands unless the evidence against it exceeds `doubt` standard errors.
    """
    values = _values(claim, found)
    if not values:
        return None
    xs = [cell.setting(claim.along) for cell in claim.cells] if claim.along else []
    if xs:
        values = [value for _, value in sorted(zip(xs, values, strict=True))]
        xs.sort()
    if claim.aspect == "minimum":
        return _judge_minimum(claim, xs, values, doubt)
    if claim.aspect == "change":
        values = [_difference(b, a) for a, b in pairwise(values)]
    if claim.aspect == "rate":
        rate = fitted_rate(xs, values)
        if rate is None:
            return None
        values = [rate]

    def holds(allowance: float) -> bool:
        return all(
            claim.low - allowance * (error or 0.0)
            <= value
            <= claim.high + allowance * (error or 0.0)
            for value, error in values
        )

    verdict = _settled(claim, holds(doubt), not holds(-doubt), holds(AGREEMENT))
    return Judgement(claim, verdict, min(values), max(values))


def _values(claim: Claim, found: Mapping[Hashable, Summary]) -> list[Measured]:
    values = []
    for cell in (*claim.cells, *claim.over):
        summary = found.get(cell.identity)
        value = summary.sharpest(claim.statistic) if summary else None
        if value is None:
            return []
        values.append(value)
    tops, bottoms = values[: len(claim.cells)], values[len(claim.cells) :]
    if any(bottom.value == 0 for bottom in bottoms):
        return []
    return list(map(_ratio, tops, bottoms)) if bottoms else tops


def _ratio(a: Measured, b: Measured) -> Measured:
    ratio = a.value / b.value
    return Measured(ratio, math.hypot(a.error or 0.0, ratio * (b.error or 0.0)) / abs(b.value))


def _difference(a: Measured, b: Measured) -> Measured:
    return Measured(a.value - b.value, math.hypot(a.error or 0.0, b.error or 0.0))


def _settled(claim: Claim, may_hold: bool, may_fail: bool, holds: bool) -> Verdict:
    """A claim recorded as explained is one whose `where` names a departure."""
    affirmed = claim.recorded != Verdict.NOT_REPRODUCED
    if may_hold if affirmed else may_fail:
        return claim.recorded
    return Verdict.REPRODUCED if holds else Verdict.NOT_REPRODUCED


def _judge_minimum(claim: Claim, xs: list[float], ys: list[Measured], doubt: float) -> Judgement:
    best = min(ys)
    gaps = [_difference(y, best) for y in ys]
    rivals = [x for x, gap in zip(xs, gaps, strict=True) if gap.value <= doubt * (gap.error or 0.0)]
    inside = [claim.low <= x <= claim.high for x in rivals]
    place = Measured(xs[ys.index(best)])
    verdict = _settled(claim, any(inside), not all(inside), claim.low <= place.value <= claim.high)
    return Judgement(claim, verdict, place, place)
