"""What knocks a payoff out or in. A margin is how far a path stays clear of that on one date."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from greekbench.autodiff import jet
from greekbench.autodiff.number import Real
from greekbench.payoffs.parts.terms import Terms


class Knock(ABC):
    """A path is knocked if any of its margins is below 0."""

    @abstractmethod
    def applied(self, terms: Terms, prices: Real) -> Terms:
        """The terms of the same payoff with this condition; the prices are (dates, paths)."""


@dataclass(frozen=True)
class Barrier(Knock):
    """A constant level, watched on the first dates. References and conditioning have formulas for it."""

    level: float
    #: 1 if the price must stay above the level, and −1 if below.
    side: int
    knocks_in: bool
    #: How many dates are watched, and whether the first of them is time 0.
    dates: int
    from_time_zero: bool

    def margins(self, prices: Real) -> Real:
        return prices - self.level if self.side > 0 else self.level - prices

    def is_hit_by(self, price: Real) -> bool:
        return bool(jet.value_of(self.margins(price)) < 0)

    def applied(self, terms: Terms, prices: Real) -> Terms:
        margins = self.margins(jet.rows(prices, slice(self.dates)))
        if self.from_time_zero:
            # Time 0 is the same on every path, so its step is settled here and never smoothed.
            if jet.value_of(margins)[0, 0] < 0:
                return terms._replace(discount=terms.discount * float(self.knocks_in))
            margins = jet.rows(margins, slice(1, None))
        return terms._replace(margins=margins, knocks_in=self.knocks_in)


@dataclass(frozen=True)
class AnyKnock(Knock):
    """A plug-in's function from the prices to the margins."""

    function: Callable[[Real], Real]
    knocks_in: bool

    def applied(self, terms: Terms, prices: Real) -> Terms:
        margins = self.function(prices)
        if jet.value_of(margins).ndim == 1:
            margins = jet.stacked([margins])
        return terms._replace(margins=margins, knocks_in=self.knocks_in)
