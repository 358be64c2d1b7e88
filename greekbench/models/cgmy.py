"""The tempered stable model of Carr, Geman, Madan and Yor."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field
from scipy import special

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Real
from greekbench.capabilities.declaration import offers
from greekbench.capabilities.laws import LevyDensity
from greekbench.core.component import Positive
from greekbench.models.base.levy import LevyModel
from greekbench.models.base.model import MODELS


@MODELS.register("cgmy")
@offers(LevyDensity)
class Cgmy(LevyModel):
    """Jumps of density c·exp(−mx)/x^(1+y) upwards, and with g for m downwards. Needs m > 1.

    The variation is finite for y < 1. X is taken with mean zero, which the drift makes up for, and
    which leaves no pole at y = 1.
    """

    c: Positive
    g: Positive
    m: Annotated[float, Field(gt=1)]
    y: Annotated[float, Field(gt=0, lt=2)]

    typical: ClassVar[dict[str, Any]] = {"c": 0.16, "g": 7.0, "m": 12.0, "y": 1.2, "dividend": 0.02}

    def _weight(self, rate: Real, power: int) -> Real:
        """c·Γ(2 − y)·rate^(y − power)"""
        return self.c * np.exp(special.gammaln(2 - self.y) + (self.y - power) * np.log(rate))

    def _tail(self, rate: Real, s: Real) -> Real:
        """c·Γ(−y)·((rate + s)^y − rate^y), less its term linear in s."""
        x = s / rate
        log = special.log1p(x)
        return self._weight(rate, 0) / self.y * ((1 + x) * log * jet.exprel((self.y - 1) * log) - x)

    def exponent(self, s: Real) -> Real:
        return self._tail(self.g, s) + self._tail(self.m, -s)

    def strip(self) -> tuple[float, float]:
        return -self.g, self.m

    def log_levy_density(self, side: int, size: Array) -> Real:
        rate = self.m if side > 0 else self.g
        return np.log(self.c) - rate * size - (1 + self.y) * np.log(size)

    def moment_rates(self) -> tuple[Real, Real]:
        return 0.0, self._weight(self.g, 2) + self._weight(self.m, 2)

    def log_variance(self) -> float:
        return float(self.moment_rates()[1])
