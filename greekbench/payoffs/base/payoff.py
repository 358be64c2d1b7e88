"""What options share: a strike, dates, an average and a barrier."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Real
from greekbench.core.component import Component, NonNegative, Positive, Registry, SettingError
from greekbench.payoffs.parts.terms import Terms

MAX_DATES = 10_000


class Payoff(Component):
    """Pays `slope`·A + `intercept` at maturity if `side`·(A − strike) ≥ 0.

    A is the price at maturity, or the average of the prices on the dates.
    """

    strike: float
    maturity: Positive
    dates: Annotated[int, Field(ge=1, le=MAX_DATES)] | None = None
    times: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=MAX_DATES)] | None = (
        None
    )
    average: Literal["arithmetic", "geometric"] | None = None
    barrier: float | None = None
    knock: Literal["down_and_out", "down_and_in", "up_and_out", "up_and_in"] | None = None

    #: 1 for a call, −1 for a put.
    side: ClassVar[int] = 1
    #: A description only. Whether a payoff jumps is found from its `line` or its `terms`.
    jumps_at_strike: ClassVar[bool] = True

    def line(self) -> tuple[float, Real]:
        """The slope and intercept of the amount paid, as a function of A."""
        return self.side, -self.side * self.strike

    @property
    def is_standard(self) -> bool:
        """Whether `line` and the settings describe the payoff, as references and `conditional` need.

        They do not in a subclass with its own `terms` or `underlying`, or with its own dates for an
        average or a barrier.
        """
        cls = type(self)
        if cls.terms is not Payoff.terms or cls.underlying is not Payoff.underlying:
            return False
        own_dates = cls.schedule is not Payoff.schedule or cls.watched is not Payoff.watched
        return not (own_dates and (self.average or self.knock))

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.dates and self.times:
            raise SettingError("times", "give dates or times, not both")
        if self.times:
            if any(later <= earlier for earlier, later in pairwise(self.times)):
                raise SettingError("times", "times must increase")
            if not 0 < self.times[-1] <= self.maturity:
                raise SettingError("times", "the last time must be after 0 and not after maturity")
        if (self.barrier is None) != (self.knock is None):
            raise SettingError(
                "knock" if self.knock else "barrier", "barrier and knock go together"
            )
        if (self.average or self.knock) and not (self.dates or self.times):
            setting = "average" if self.average else "barrier"
            raise SettingError(setting, f"{setting} needs dates or times")
        return self

    @property
    def watched(self) -> int:
        """How many dates, from the first on, enter the average or the barrier."""
        return len(self.times) if self.times else self.dates or 1

    def schedule(self) -> tuple[float, ...]:
        """The gaps between the dates needed, as fractions of maturity; 0 first if time 0 is one."""
        if not self.times:
            return (1 / self.watched,) * self.watched
        times = [0.0, *self.times]
        if not self.average and times[-1] < self.maturity:
            times.append(self.maturity)
        # Rounded, so that gaps meant to be equal are.
        return tuple(float(f"{(b - a) / self.maturity:.13g}") for a, b in pairwise(times))

    def underlying(self, prices: Real) -> Real:
        if self.average == "arithmetic":
            return jet.total(prices) / self.watched
        if self.average == "geometric":
            return np.exp(jet.total(np.log(prices)) / self.watched)
        return jet.rows(prices, -1)

    def terms(self, prices: Real, discount: Real) -> Terms:
        """The payoff of prices (dates, paths) on the dates of `schedule`."""
        underlying = self.underlying(prices)
        trigger = underlying - self.strike if self.side > 0 else self.strike - underlying
        slope, intercept = self.line()
        if type(self).line is Payoff.line and abs(self.side) == 1:
            amount = trigger  # the same numbers as the line gives, for less work
        else:
            amount = slope * underlying + intercept if slope else intercept
        if self.knock is None:
            return Terms(amount, trigger, discount)
        watched, knocks_in = jet.rows(prices, slice(self.watched)), self.knock.endswith("in")
        margins = (
            watched - self.barrier if self.knock.startswith("down") else self.barrier - watched
        )
        if self.times and self.times[0] == 0:
            # Time 0 is the same on every path, so its step is settled here and never smoothed.
            if jet.value_of(margins)[0, 0] < 0:
                return Terms(amount, trigger, discount * float(knocks_in))
            margins = jet.rows(margins, slice(1, None))
        return Terms(amount, trigger, discount, margins, knocks_in)


PAYOFFS: Registry[Payoff] = Registry("payoff", "greekbench.payoffs")
