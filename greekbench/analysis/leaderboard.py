"""Rank the estimators of one quantity by their error at equal CPU time."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from scipy import special

from greekbench.analysis.summary import Measured, Summary
from greekbench.core.jet import Array
from greekbench.core.run import Z_95


class Entry(NamedTuple):
    summary: Summary
    error: Measured  # the RMSE, or the sd if there is no reference
    #: 1 / (squared error × CPU time), over that of the best.
    efficiency: float
    rank: int  # shared by those that the runs cannot tell from the first of their rank


def _error(summary: Summary) -> Measured:
    if summary.count == 1:
        # One run's own error is mostly luck, so the RMSE to be expected is used.
        return (None if summary.chosen_epsilon else summary.sharpest("rmse")) or summary.sd
    return summary.rmse or summary.sd


def _squares(summary: Summary) -> Array:
    centre = summary.reference or summary.mean
    return (summary.runs.estimate - centre.value) ** 2


def _separated(a: Summary, b: Summary, costs: tuple[float, float]) -> bool:
    """A paired t-test at 5% on squared error times cost. Runs of one number share their draws."""
    if a.count == b.count > 1:
        gaps = _squares(a) * costs[0] - _squares(b) * costs[1]
        return bool(
            abs(gaps.mean())
            > special.stdtrit(a.count - 1, 0.975) * gaps.std(ddof=1) / math.sqrt(a.count)
        )
    (x, dx), (y, dy) = _error(a), _error(b)
    doubt = 2 * math.hypot(x * (dx or 0.0) * costs[0], y * (dy or 0.0) * costs[1])
    return abs(x * x * costs[0] - y * y * costs[1]) > Z_95 * doubt


def _ranked(rivals: Sequence[Summary], timed: bool) -> list[Entry]:
    def cost(summary: Summary) -> float:
        return max(summary.seconds.value, 1e-9) if timed else 1.0

    def loss(summary: Summary) -> float:
        return _error(summary).value ** 2 * cost(summary)

    # An estimator that is swept enters with its best setting.
    best = {s.cell.label: s for s in sorted(rivals, key=loss, reverse=True)}
    ordered = sorted(best.values(), key=loss)
    entries: list[Entry] = []
    leader, rank = ordered[0], 1
    for place, summary in enumerate(ordered, start=1):
        if _separated(leader, summary, (cost(leader), cost(summary))):
            leader, rank = summary, place
        efficiency = loss(ordered[0]) / loss(summary) if loss(summary) else 1.0
        entries.append(Entry(summary, _error(summary), efficiency, rank))
    return entries


def leaderboards(summaries: Sequence[Summary], timed: bool = True) -> list[list[Entry]]:
    """One board for each problem and quantity that has several estimators, at the largest M.

    Unless `timed`, the ranking is by error alone, and the same on every machine.
    """
    groups: dict[Hashable, dict[int, list[Summary]]] = {}
    for summary in summaries:
        cell = summary.cell
        if summary.reference is not None or not summary.uninformative:
            groups.setdefault((cell.problem, cell.quantity), {}).setdefault(
                cell.samples, []
            ).append(summary)
    boards = []
    for by_size in groups.values():
        contested = [m for m, rivals in by_size.items() if len({s.cell.label for s in rivals}) > 1]
        if contested:
            boards.append(_ranked(by_size[max(contested)], timed))
    return boards
