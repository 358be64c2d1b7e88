"""The settings that all payoffs share, and the parts that those settings stand for."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from greekbench.adapters.payoffs import ReleasedPayoff
from greekbench.core.component import NonNegative, Positive, SettingError
from greekbench.core.registry import Registry
from greekbench.payoffs.parts.composition import Composition
from greekbench.payoffs.parts.knocks import Barrier
from greekbench.payoffs.parts.pays import Intrinsic
from greekbench.payoffs.parts.watches import (
    ArithmeticAverage,
    GeometricAverage,
    LastPrice,
    Underlying,
)

MAX_DATES = 10_000
AVERAGES: dict[str, Callable[[int], Underlying]] = {
    "arithmetic": ArithmeticAverage,
    "geometric": GeometricAverage,
}


class Payoff(ReleasedPayoff):
    """What is paid at maturity, as a function of the prices on some dates. Override `compose`.

    Every payoff has a `strike` and a `maturity`. Its dates are `dates` evenly spaced ones, or the
    given `times`, or else maturity alone. `average`, `barrier` and `knock` make it an Asian or a
    barrier option. Each float setting is a parameter. A payoff declares nothing about its
    smoothness: its jumps and kinks, and the parameters that move them, are derived from it.

    >>> @gb.register("lookback_put")
    ... class LookbackPut(gb.Payoff):
    ...     side = -1
    ...     typical = {"dates": 4}
    ...     def compose(self):
    ...         return super().compose().watching(gb.jet.lowest)
    >>> LookbackPut(strike=100, maturity=1, dates=4).schedule()
    (0.25, 0.25, 0.25, 0.25)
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
        """The gaps between the dates to simulate, as shares of maturity. A first gap of 0 is time 0."""
        if not self.times:
            return (1 / self.watched,) * self.watched
        times = [0.0, *self.times]
        if not self.average and times[-1] < self.maturity:
            times.append(self.maturity)
        # Rounded, so that gaps meant to be equal are.
        return tuple(float(f"{(b - a) / self.maturity:.13g}") for a, b in pairwise(times))

    def compose(self) -> Composition:
        """What the payoff watches, pays and is knocked by. The parameters may be jets.

        By default this is the plain option that the settings describe. Override it, and replace
        parts of `super().compose()`.
        """
        watches = AVERAGES[self.average](self.watched) if self.average else LastPrice()
        return Composition(watches, Intrinsic(self.strike, self.side), _barrier_of(self))


def _barrier_of(payoff: Payoff) -> Barrier | None:
    if payoff.knock is None or payoff.barrier is None:
        return None
    return Barrier(
        payoff.barrier,
        side=1 if payoff.knock.startswith("down") else -1,
        knocks_in=payoff.knock.endswith("in"),
        dates=payoff.watched,
        from_time_zero=bool(payoff.times and payoff.times[0] == 0),
    )


PAYOFFS: Registry[Payoff] = Registry("payoff", "greekbench.payoffs")
