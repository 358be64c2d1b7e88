"""What a payoff pays: an amount, on the paths where its underlying A is beyond the strike."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from greekbench.autodiff.number import Real


@dataclass(frozen=True)
class Payment(ABC):
    """It is made where side·(A − strike) ≥ 0. The side is 1 for a call and −1 for a put."""

    strike: float
    side: int

    def trigger(self, underlying: Real) -> Real:
        """How far each path is in the money, (paths,)."""
        return underlying - self.strike if self.side > 0 else self.strike - underlying

    @abstractmethod
    def amount(self, underlying: Real, trigger: Real, prices: Real) -> Real:
        """What is paid where the trigger is at least 0: (paths,), or one number for all."""

    @property
    def steepness(self) -> float:
        """About how fast the amount changes with the underlying."""
        return 1.0

    @property
    def jumps(self) -> bool:
        """Whether anything may be paid at the strike itself."""
        return True


@dataclass(frozen=True)
class Line(Payment):
    """The amount slope·A + intercept, which references and conditioning have formulas for."""

    slope: float
    intercept: float

    def amount(self, underlying: Real, trigger: Real, prices: Real) -> Real:
        return self.slope * underlying + self.intercept if self.slope else self.intercept

    @property
    def steepness(self) -> float:
        return abs(self.slope)

    def at(self, underlying: float) -> float:
        return self.slope * underlying + self.intercept

    @property
    def jumps(self) -> bool:
        return abs(self.at(self.strike)) > 1e-12 * abs(self.intercept)


class Intrinsic(Line):
    """The line of a plain call or put: as much as the option is in the money."""

    def __init__(self, strike: float, side: int) -> None:
        super().__init__(strike, side, side, -side * strike)

    def amount(self, underlying: Real, trigger: Real, prices: Real) -> Real:
        return trigger if abs(self.side) == 1 else super().amount(underlying, trigger, prices)


@dataclass(frozen=True)
class AnyPayment(Payment):
    """A plug-in's function of the underlying and the prices."""

    function: Callable[[Real, Real], Real]

    def amount(self, underlying: Real, trigger: Real, prices: Real) -> Real:
        return self.function(underlying, prices)
