"""Closed forms for a normal or lognormal underlying."""

from __future__ import annotations

import math
from typing import NamedTuple

from scipy.special import ndtr

from greekbench.references.law import Mass


class NormalLaw(NamedTuple):
    mean: float
    sd: float

    def whole(self) -> Mass:
        return Mass(1.0, self.mean)

    def below(self, level: float) -> Mass:
        d = (level - self.mean) / self.sd
        density = math.exp(-d * d / 2) / math.sqrt(2 * math.pi)
        return Mass(ndtr(d), self.mean * ndtr(d) - self.sd * density)


class LognormalLaw(NamedTuple):
    """`mean` and `sd` are those of the logarithm."""

    mean: float
    sd: float

    def whole(self) -> Mass:
        return Mass(1.0, math.exp(self.mean + self.sd**2 / 2))

    def below(self, level: float) -> Mass:
        d = (math.log(level) - self.mean) / self.sd if level > 0 else -math.inf
        return Mass(ndtr(d), self.whole().expectation * ndtr(d - self.sd))
