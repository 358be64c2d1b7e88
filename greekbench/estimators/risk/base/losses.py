"""A whole sample of losses with their derivatives, and its order statistics."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

import numpy as np

from greekbench.autodiff.number import Array, Key
from greekbench.engine.shared_work import SharedWork

#: A sorted subsample of this size brackets the order statistics of a large sample.
GUIDE = 16_384


class Losses:
    """`parts` holds the losses under the empty key, and their derivatives under theirs."""

    def __init__(self, parts: Callable[[], Mapping[Key, Array]], size: int) -> None:
        self._parts = parts
        self.size = size
        self.memo = SharedWork()
        self._selected: set[tuple[int, int]] = set()

    def part(self, key: Key) -> Array:
        return self.memo.get("parts", self._parts)[key]

    @property
    def values(self) -> Array:
        return self.part(())

    def order(self) -> Array:
        """The indices that sort the losses."""
        return self.memo.get("order", lambda: np.argsort(self.values, kind="stable"))

    def ordered(self, first: int, last: int) -> Array:
        """The order statistics of ranks first to last − 1, counted from 0."""
        start, end = next(
            (s for s in self._selected if s[0] <= first and last <= s[1]), (first, last)
        )
        self._selected.add((start, end))
        return self.memo.get((start, end), lambda: self._select(start, end))[
            first - start : last - start
        ]

    def _select(self, first: int, last: int) -> Array:
        """Sort only the losses between two bounds that a subsample puts around these ranks."""
        values, size = self.values, self.size
        if size < 4 * GUIDE or 2 * (last - first) > size:
            return self.memo.get("sorted", lambda: np.sort(values))[first:last]
        guide = self.memo.get("guide", lambda: np.sort(values[:: size // GUIDE]))

        def bound(rank: int, side: int) -> float:
            share = rank / size
            at = int(
                len(guide) * share + side * (3 * math.sqrt(len(guide) * share * (1 - share)) + 4)
            )
            return guide[at] if 0 <= at < len(guide) else side * math.inf

        above = values >= bound(first, -1)
        below = size - int(np.count_nonzero(above))
        between = values.take(np.flatnonzero(above & (values <= bound(last, 1))))
        if below > first or below + len(between) < last:
            between, below = values.copy(), 0
        between.partition([first - below, last - 1 - below])
        return np.sort(between[first - below : last - below])

    def rank_of(self, level: float) -> int:
        """Of the order statistic ⌈level·M⌉."""
        return min(max(math.ceil(level * self.size - 1e-9) - 1, 0), self.size - 1)

    def _neighbours(self, level: float) -> tuple[int, Array]:
        """The order statistics around a level, enough for its density: the first rank, and them."""
        rank, tail = self.rank_of(level), min(level, 1 - level) * self.size
        half = max(int(0.5 * tail ** (2 / 3)), 4)
        first = max(rank - half, 0)
        return first, self.ordered(first, min(rank + half + 1, self.size))

    def quantile(self, level: float) -> float:
        first, neighbours = self._neighbours(level)
        return float(neighbours[self.rank_of(level) - first])

    def has_ties(self, level: float) -> bool:
        """Whether several losses equal the quantile, as discrete or floored losses do."""
        return bool(np.count_nonzero(self._neighbours(level)[1] == self.quantile(level)) > 1)

    def sparsity(self, level: float) -> float:
        """The slope of the quantile function, 1/density: Siddiqui's difference quotient."""
        _, neighbours = self._neighbours(level)
        return float(neighbours[-1] - neighbours[0]) * self.size / (len(neighbours) - 1)

    def around(self, level: float) -> Array:
        """The indices of the losses whose ranks are close to the level."""
        _, neighbours = self._neighbours(level)
        return self.within(neighbours[0], neighbours[-1])

    def within(self, low: float, high: float) -> Array:
        """The indices of the losses from `low` to `high`."""
        return np.flatnonzero((self.values >= low) & (self.values <= high))
