"""Rank the estimators of one quantity by their RMSE at equal CPU time.

An RMSE needs the bias. Without a reference, the bias is measured against an anchor: the most
precise of the built-in unbiased methods in the same experiment. A method whose bias cannot be
measured well enough is listed without a rank.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from scipy import special

from greekbench.analysis.expectation import is_unbiased
from greekbench.analysis.measured import Measured
from greekbench.analysis.summary import Summary
from greekbench.autodiff.number import Array
from greekbench.core.component import is_built_in
from greekbench.core.run import Z_95


class Entry(NamedTuple):
    """One estimator's row on a leaderboard."""

    summary: Summary
    error: Measured | None  # the RMSE; None if the bias is not known
    #: 1 / (RMSE² × CPU time), relative to that of the best; None if its error is too small to measure.
    efficiency: float | None = None
    #: Entries share a rank if the runs cannot tell them from the first entry of that rank.
    rank: int | None = None
    #: The method that the bias was measured against, where there is no reference.
    anchor: Summary | None = None


def _is_trusted(summary: Summary) -> bool:
    """Whether the method can be taken to be unbiased. A plug-in's own claim is not enough."""
    return (
        is_built_in(summary.cell.estimator)
        and is_unbiased(summary.cell)
        and not summary.uninformative
    )


def _rmse_against(summary: Summary, centre: Measured) -> Measured:
    """The RMSE, with the bias estimated as the distance of the mean from `centre`."""
    (mean, mean_error), (variance, variance_error) = summary.mean, summary.variance
    gap, noise = abs(mean - centre.value), math.hypot(mean_error or 0.0, centre.error or 0.0)
    root = math.sqrt(variance + max(gap**2 - (mean_error or 0.0) ** 2, 0.0))
    error = math.hypot(variance_error or 0.0, noise * (2 * gap + noise))
    return Measured(root, error / (2 * root) if root else noise)


def _entry(summary: Summary, anchor: Summary | None) -> Entry:
    """An unranked entry, with the best estimate of the RMSE that is available."""
    if summary.reference is not None:
        if summary.count > 1:
            return Entry(summary, summary.rmse)
        # The error of a single run is mostly luck, so the expected RMSE is used.
        known = is_built_in(summary.cell.estimator) and not summary.chosen_epsilon
        if known and not summary.uninformative and not isinstance(summary.limit, str):
            return Entry(summary, summary.sharpest("rmse"))
        return Entry(summary, _rmse_against(summary, summary.reference))
    if _is_trusted(summary):
        return Entry(summary, summary.sd)
    if anchor is None:
        return Entry(summary, None)
    error = _rmse_against(summary, anchor.mean)
    # A bias as large as the whole error could hide within the anchor's own noise.
    resolved = error.value > 2 * (anchor.mean.error or 0.0)
    return Entry(summary, error if resolved else None, anchor=anchor)


def _is_flawless(entry: Entry) -> bool:
    """Whether its error is too small for the reference to measure."""
    return entry.summary.is_exact or entry.summary.is_unresolved


def _squared_errors(summary: Summary) -> Array:
    centre = summary.reference or summary.mean
    return (summary.runs.estimate - centre.value) ** 2


def _separated(a: Entry, b: Entry, costs: tuple[float, float]) -> bool:
    """Whether the runs show, at the 5% level, that two entries differ in RMSE² × cost.

    The t-test is paired where it can be, since runs with the same replication number share their
    draws.
    """
    assert a.error is not None
    assert b.error is not None
    if _is_flawless(a) and _is_flawless(b):
        return False
    (x, dx), (y, dy) = a.error, b.error
    # By Markov's inequality, a mean square exceeds 20 times its expectation at most 5% of the time,
    # however heavy the tails.
    if y * y * costs[1] > 20 * (x + 2 * (dx or 0.0)) ** 2 * costs[0]:
        return True
    count = a.summary.count
    if count == b.summary.count > 1 and not (a.anchor or b.anchor):
        gaps = _squared_errors(a.summary) * costs[0] - _squared_errors(b.summary) * costs[1]
        margin = special.stdtrit(count - 1, 0.975) * gaps.std(ddof=1) / math.sqrt(count)
        return bool(abs(gaps.mean()) > margin)
    doubt = 2 * math.hypot(x * (dx or 0.0) * costs[0], y * (dy or 0.0) * costs[1])
    return abs(x * x * costs[0] - y * y * costs[1]) > Z_95 * doubt


def _ranked(rivals: Sequence[Entry], timed: bool) -> list[Entry]:
    """The entries in order, the most efficient first, with their ranks and efficiencies."""

    def cost(entry: Entry) -> float:
        return max(entry.summary.seconds.value, 1e-9) if timed else 1.0

    def loss(entry: Entry) -> float:
        return math.inf if entry.error is None else entry.error.value**2 * cost(entry)

    # An estimator that is swept enters with its best setting.
    best = {entry.summary.cell.label: entry for entry in sorted(rivals, key=loss, reverse=True)}
    ordered = sorted(best.values(), key=loss)
    entries: list[Entry] = []
    leader, rank = ordered[0], 1
    for place, entry in enumerate(ordered, start=1):
        if entry.error is None:
            entries.append(entry)
            continue
        if _separated(leader, entry, (cost(leader), cost(entry))):
            leader, rank = entry, place
        efficiency = loss(ordered[0]) / loss(entry) if loss(entry) else 1.0
        is_known = not _is_flawless(ordered[0])
        entries.append(entry._replace(efficiency=efficiency if is_known else None, rank=rank))
    return entries


def leaderboards(summaries: Sequence[Summary], timed: bool = True) -> list[list[Entry]]:
    """One board for each problem and quantity that has several estimators, at the largest M.

    Unless `timed`, the ranking is by error alone, and the same on every machine.
    """
    groups: dict[Hashable, list[Summary]] = {}
    for summary in summaries:
        if summary.reference is not None or not summary.uninformative:
            groups.setdefault((summary.cell.problem, summary.cell.quantity), []).append(summary)
    boards = []
    for group in groups.values():
        labels: dict[int, set[str]] = {}
        for summary in group:
            labels.setdefault(summary.cell.samples, set()).add(summary.cell.label)
        size = max((m for m, found in labels.items() if len(found) > 1), default=None)
        if size is None:
            continue
        trusted = [s for s in group if s.reference is None and _is_trusted(s)]
        anchor = min(trusted, key=lambda s: s.mean_se.value, default=None)
        boards.append(_ranked([_entry(s, anchor) for s in group if s.cell.samples == size], timed))
    return boards
