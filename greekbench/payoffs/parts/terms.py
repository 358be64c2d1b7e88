"""A payoff on a block of paths, with its steps left open so that estimators can smooth them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Key, Real

Step = Callable[[Real], Real]


def indicator(h: Real) -> Array:
    """1{h ≥ 0}, whose derivative is zero wherever it has one."""
    return (jet.value_of(h) >= 0).astype(float)


class Terms(NamedTuple):
    """A payoff on a block of paths: discount·amount·1{trigger ≥ 0}, the g·1{h ≥ 0} of the papers.

    `amount` and `trigger` are (paths,) or plain numbers. `margins`, (dates, paths), say how far
    each watched price is clear of a barrier. The payoff is void if one of them is below 0, or with
    `knocks_in` unless one is. `block.terms(move)` returns terms, so that an estimator can put a
    smooth curve in the place of each step.

    >>> digital = gb.Terms(amount=1.0, trigger=np.array([-0.5, 2.0]), discount=0.9)
    >>> digital.payout()
    array([0. , 0.9])
    >>> digital.payout(step=lambda h: np.clip(0.5 + h / 2, 0, 1))
    array([0.225, 0.9  ])
    """

    amount: Real
    trigger: Real
    discount: Real
    margins: Real | None = None
    knocks_in: bool = False

    def payout(self, step: Step = indicator) -> Real:
        """The discounted payoff, (paths,), with `step` in the place of 1{· ≥ 0} at each step."""
        payout = self.amount * (self.discount * step(self.trigger))
        if self.margins is None:
            return payout
        return payout * liveness(self, step)

    def distance(self) -> Array:
        """How far each path is from its nearest step, (paths,)."""
        distance = np.abs(jet.value_of(self.trigger))
        if self.margins is None:
            return distance
        return np.minimum(distance, np.abs(jet.value_of(self.margins)).min(axis=0))

    def on(self, paths: Array) -> Terms:
        """The terms of the paths with these indices."""
        trigger = jet.columns(self.trigger, paths)
        amount = trigger if self.amount is self.trigger else jet.columns(self.amount, paths)
        margins = None if self.margins is None else jet.columns(self.margins, paths)
        return Terms(amount, trigger, self.discount, margins, self.knocks_in)

    def settled(self, fixed: Mapping[int, float]) -> Terms:
        """Without the rows of the margins that have these values on every path.

        No path crosses such a step, so it is decided here and never smoothed.
        """
        assert self.margins is not None
        rest = [row for i, row in enumerate(jet.each_row(self.margins)) if i not in fixed]
        knocked = min(fixed.values()) < 0
        if rest and not knocked:
            return self._replace(margins=jet.stacked(rest))
        return Terms(self.amount, self.trigger, self.discount * float(knocked == self.knocks_in))

    def only(self, key: Key) -> Terms:
        """The terms with no more derivatives than the one in the directions `key` needs."""
        amount, trigger, discount = (jet.only(term, key) for term in self[:3])
        margins = None if self.margins is None else jet.only(self.margins, key)
        return Terms(amount, trigger, discount, margins, self.knocks_in)


def liveness(terms: Terms, step: Step) -> Real:
    """1 where the barrier leaves the payoff alive and else 0, with `step` for each date's step."""
    assert terms.margins is not None
    steps = step(terms.margins)
    survival = jet.rows(steps, 0)
    for date in range(1, len(jet.value_of(steps))):
        survival = survival * jet.rows(steps, date)
    return 1.0 - survival if terms.knocks_in else survival
