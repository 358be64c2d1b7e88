"""Judge each number that a source prints.

A number is reproduced if it is close to what the method should give (`sampling_law`), the test
could have shown a difference (`power`), and its row fits as a whole (`rows`).
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from greekbench.analysis.measured import Measured
from greekbench.analysis.published.lookup import SummaryLookup
from greekbench.analysis.published.outcome import Agreement, Outcome, settle
from greekbench.analysis.published.power import size_of, weakness
from greekbench.analysis.published.rows import row_fits, row_may_fail
from greekbench.analysis.published.sampling_law import (
    DOUBT,
    Distance,
    distance,
    expected,
    has_reference_for,
    source_runs,
)
from greekbench.analysis.published.uncertainty import is_at_odds, is_blind
from greekbench.analysis.summary import Summary
from greekbench.experiment.published.rows import Printed
from greekbench.experiment.published.verdict import Verdict

#: A printed number, and the summary of the cell that it is compared with.
Pair = tuple[Printed, Summary]


class Comparison(NamedTuple):
    """The verdict on one printed number, with the cells that it was compared with."""

    printed: Printed
    ours: Summary
    departure: Summary | None
    outcome: Outcome
    #: The value that the method should give, and the printed number's z-score against it. Both are
    #: the departure's if that explains the number, and None if it is not comparable.
    expected: float | None
    z: float | None

    @property
    def verdict(self) -> Verdict:
        return self.outcome.verdict


def counterpart(printed: Printed, summary: Summary) -> Measured | None:
    """Our value of the printed statistic.

    A standard error of the mean is rescaled to the source's number of replications.
    """
    runs = source_runs(printed)
    if printed.statistic == "mean_se" and runs != summary.count and (sd := summary.sharpest("sd")):
        return Measured(sd.value / math.sqrt(runs), (sd.error or 0.0) / math.sqrt(runs))
    return summary.statistic(printed.statistic)


def pair_of(printed: Printed, lookup: SummaryLookup) -> Pair | None:
    """The number with its cell's summary; None if that, or a reference it needs, is missing."""
    summary = lookup.get(printed.cell) if printed.cell else None
    return (printed, summary) if summary and has_reference_for(printed, summary) else None


def compare_row(
    row: Sequence[Printed], lookup: SummaryLookup, doubt: float
) -> list[Comparison | None]:
    """Judge the numbers of one row. A number gets None if its cells were not run.

    `doubt` is how many of our own standard errors it takes to refute a recorded verdict.
    """
    described: dict[int, Pair] = {}
    departed: dict[int, Pair] = {}
    for column, printed in enumerate(row):
        ours, other = (
            pair_of(printed._replace(cell=c), lookup) for c in (printed.cell, printed.departure)
        )
        if ours and (other or not printed.departure):
            described[column] = ours
            departed |= {column: other} if other else {}
    comparisons: list[Comparison | None] = [None] * len(row)
    comparable = row[0].is_comparable
    first, second = (
        _agreements(pairs, doubt) if comparable else {} for pairs in (described, departed)
    )
    for column, (printed, summary) in described.items():
        departure = departed[column][1] if departed else None
        if not comparable:
            outcome = Outcome(
                Verdict.NOT_COMPARABLE, {Verdict.NOT_COMPARABLE}, printed.incomparable
            )
            comparisons[column] = Comparison(printed, summary, departure, outcome, None, None)
            continue
        outcome = settle(first[column], second.get(column))
        number, basis = (departed if outcome.verdict == Verdict.EXPLAINED else described)[column]
        value, z = expected(number, basis), distance(number, basis, DOUBT).z
        comparisons[column] = Comparison(printed, summary, departure, outcome, value, z)
    return comparisons


def _agreements(pairs: Mapping[int, Pair], doubt: float) -> dict[int, Agreement]:
    """For each column, whether it agrees both on its own and as part of its row."""
    blind = {
        c for c, (p, summary) in pairs.items() if p.statistic != "reference" and is_blind(summary)
    }
    shown, checked = (
        {c: distance(*pair, allowed) for c, pair in pairs.items() if c not in blind}
        for allowed in (DOUBT, doubt)
    )
    fits, may_fail = row_fits(list(shown.values())), row_may_fail(list(checked.values()))
    sizes: dict[Hashable, float] = {}
    for printed, summary in pairs.values():
        quantity = summary.cell.quantity
        sizes[quantity] = max(sizes.get(quantity, 0.0), size_of(printed, summary))
    agreements = {}
    for column, (printed, summary) in pairs.items():
        if column in blind:
            agreements[column] = Agreement(None, {True, False}, "no sample was informative")
            continue
        agrees, reason = _answer(
            printed, summary, shown[column], fits, sizes[summary.cell.quantity]
        )
        # If the row may fail, so may this number. But the row never rules out an answer that is
        # possible for the number alone.
        possible = checked[column].possibilities() | ({False} if may_fail else set())
        agreements[column] = Agreement(agrees, possible, reason)
    return agreements


def _answer(
    printed: Printed, summary: Summary, gap: Distance, fits: bool | None, size: float
) -> tuple[bool | None, str | None]:
    """Whether one number agrees, or None if the data cannot tell, and any reason to show."""
    if printed.statistic != "reference" and is_at_odds(summary):
        return None, "our own runs fail their check"
    if gap.differs:
        return False, None
    if fits is False:
        return False, "it is close, but its row as a whole does not fit"
    if not gap.agrees:
        return None, "our own error leaves it open whether |z| exceeds 3; raise replications"
    if reason := weakness(printed, summary, size):
        return None, reason
    return (True, None) if fits else (None, "it is close, but its row as a whole is doubtful")
