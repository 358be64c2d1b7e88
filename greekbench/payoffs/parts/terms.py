"""A payoff on a block of paths, with its steps left open so that estimators can smooth them."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Array, Key, Real

Step = Callable[[Real], Real]


def indicator(h: Real) -> Array:
    """1{h ≥ 0}, whose derivative is zero wherever it has one."""
    return (jet.value_of(h) >= 0).view(np.uint8)


class Terms(NamedTuple):
    amount: Real  # g
    trigger: Real  # h, (paths,)
    discount: Real
    margins: Real | None = None  # how far each watched price is short of a barrier, (dates, paths)
    knocks_in: bool = False

    def payout(self, step: Step = indicator) -> Real:
        """g·step(h), discounted; with a barrier, times Π step(margin) or its complement."""
        payout = self.amount * (self.discount * step(self.trigger))
        if self.margins is None:
            return payout
        steps = step(self.margins)
        survival = jet.rows(steps, 0)
        for date in range(1, len(jet.value_of(steps))):
            survival = survival * jet.rows(steps, date)
        return payout * (1.0 - survival if self.knocks_in else survival)

    def distance(self) -> Array:
        """How far each path is from its nearest step."""
        distance = np.abs(jet.value_of(self.trigger))
        if self.margins is None:
            return distance
        return np.minimum(distance, np.abs(jet.value_of(self.margins)).min(axis=0))

    def on(self, paths: Array) -> Terms:
        """The terms of some of the paths."""
        trigger = jet.columns(self.trigger, paths)
        amount = trigger if self.amount is self.trigger else jet.columns(self.amount, paths)
        return Terms(
            amount, trigger, self.discount, jet.columns(self.margins, paths), self.knocks_in
        )

    def only(self, key: Key) -> Terms:
        """The terms with no more derivatives than the one in the directions `key` needs."""
        amount, trigger, discount, margins = (jet.only(term, key) for term in self[:4])
        return Terms(amount, trigger, discount, margins, self.knocks_in)
