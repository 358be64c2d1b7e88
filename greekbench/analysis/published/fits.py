"""Find the settings that best fit a printed row, where its source leaves them unstated.

A reading is one guess at all the unstated settings. The best reading is chosen after seeing the
numbers, so it is never a verdict and is not counted as one.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from greekbench.analysis.published.lookup import SummaryLookup
from greekbench.analysis.published.numbers import Pair, pair_of
from greekbench.analysis.published.rows import chi_square_limit
from greekbench.analysis.published.sampling_law import SamplingLaw, source_runs, z_score
from greekbench.analysis.published.uncertainty import is_blind
from greekbench.experiment.published.rows import Row

#: A row is scaled in steps of 1%, and by at most this factor, to see how much would still fit.
WIDEST_SCALE = 100.0


class Fit(NamedTuple):
    """How well a printed row fits under one reading: the z-score of each of its numbers."""

    pairs: Sequence[Pair]
    scores: list[float]

    @classmethod
    def of(cls, pairs: Sequence[Pair], scale: float = 1.0) -> Fit:
        """Score the printed numbers, each multiplied by `scale`."""
        scores = [
            z_score(p._replace(value=p.value * scale), summary, SamplingLaw.of(p, summary))
            for p, summary in pairs
        ]
        return cls(pairs, scores)

    @property
    def runs(self) -> int:
        """The number of replications that this reading assumes the source made."""
        return source_runs(self.pairs[0][0])

    @property
    def misfit(self) -> float:
        """The sum of the squared z-scores."""
        return sum(z * z for z in self.scores)

    @property
    def limit(self) -> float:
        """The greatest `misfit` with which the row still fits."""
        return chi_square_limit(len(self.scores))

    @property
    def fits(self) -> bool:
        return self.misfit <= self.limit

    def scales(self) -> tuple[float, float]:
        """The least and greatest factor by which the whole row could be multiplied and still fit.

        The wider this range, the less it means that the printed row fits.
        """

        def furthest(step: float) -> float:
            scale = 1.0
            while 1 / WIDEST_SCALE < scale < WIDEST_SCALE and Fit.of(self.pairs, scale * step).fits:
                scale *= step
            return scale

        return furthest(1 / 1.01), furthest(1.01)


class Search(NamedTuple):
    """The fits of one printed row under every reading that could be tried."""

    row: Row
    fits: list[Fit]  # one for each reading, the best first


def search(row: Row, lookup: SummaryLookup) -> Search | None:
    """Fit each reading whose cells were all run and are informative; None if there is none."""
    fits = []
    for reading in row.readings:
        pairs = [pair for printed in reading if (pair := pair_of(printed, lookup))]
        if len(pairs) == len(reading) and not any(is_blind(summary) for _, summary in pairs):
            fits.append(Fit.of(pairs))
    return Search(row, sorted(fits, key=lambda fit: fit.misfit)) if fits else None
