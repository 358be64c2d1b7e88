"""Closed forms for a normal or lognormal underlying, and for one without any noise."""

from __future__ import annotations

import math
from typing import NamedTuple

from scipy.special import ndtr

from greekbench.references.prices.law import Mass

#: The relative error of a few floating-point operations.
ROUNDING = 4e-16


def _score(level: float, mean: float, sd: float) -> tuple[float, float]:
    """(level − mean)/sd, and how far rounding in the mean can move the probability below it."""
    doubt = ROUNDING * (abs(mean) + 1)
    if sd <= doubt:
        return math.copysign(math.inf, level - mean), float(abs(level - mean) <= 8 * doubt)
    d = (level - mean) / sd
    return d, doubt / sd * _density(d)


def _density(d: float) -> float:
    return math.exp(-d * d / 2) / math.sqrt(2 * math.pi)


class NormalLaw(NamedTuple):
    mean: float
    sd: float

    def whole(self) -> Mass:
        return Mass(1.0, self.mean)

    def below(self, level: float) -> Mass:
        d, error = _score(level, self.mean, self.sd)
        return Mass(ndtr(d), self.mean * ndtr(d) - self.sd * _density(d), error)


class LognormalLaw(NamedTuple):
    """`mean` and `sd` are those of the logarithm."""

    mean: float
    sd: float

    def whole(self) -> Mass:
        return Mass(1.0, math.exp(self.mean + self.sd**2 / 2))

    def below(self, level: float) -> Mass:
        d, error = _score(math.log(level) if level > 0 else -math.inf, self.mean, self.sd)
        return Mass(ndtr(d), self.whole().expectation * ndtr(d - self.sd), error)


class NeverAlive:
    """The law on no path at all: that of an option which is certain to be knocked out."""

    def whole(self) -> Mass:
        return Mass(0.0, 0.0)

    def below(self, level: float) -> Mass:
        return Mass(0.0, 0.0)
