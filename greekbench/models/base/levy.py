"""Exponential Lévy models: S(t) = S(0) exp(at + X(t)), known through the exponent of X."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from greekbench.autodiff.jet import Array, Real
from greekbench.models.base.model import TransformModel, remaining
from greekbench.schemes.base import Scheme


class LevyModel(TransformModel):
    dividend: float = 0.0

    logarithmic: ClassVar[bool] = True

    @abstractmethod
    def exponent(self, s: Real) -> Real:
        """log E[exp(s X(1))], for real s within `strip` and for s off the real axis."""

    def own_scheme(self, durations: Real) -> Scheme:
        """With nothing but the exponent to go by, the law is tabulated."""
        from greekbench.schemes.inversion.scheme import Inversion

        return Inversion(self, durations)

    def strip(self) -> tuple[float, float]:
        """The open interval of real s on which the exponent is finite."""
        return -np.inf, np.inf

    def martingale_correction(self) -> Real:
        return -self.exponent(1.0)

    def drift(self) -> Real:
        """The a that makes the discounted price, with dividends reinvested, a martingale."""
        return self.rate - self.dividend + self.martingale_correction()

    def log_variance(self) -> float:
        """The variance of X(1), from the curvature of the exponent along the imaginary axis."""
        low, high = self.strip()
        u = 1e-3 * min(1.0, -low, high)
        return float(-2 * np.real(self.exponent(1j * u)) / u**2)

    def deviation(self, horizon: float) -> float:
        return self.spot * float(np.sqrt(self.log_variance() * horizon))

    def has_moment(self, order: float, horizon: float) -> bool:
        return order < self.strip()[1]

    def cumulant(self, s: Array, durations: Array, weights: Array) -> Array:
        shares = remaining(weights)
        result = s * (np.log(self.spot) * shares[0] + self.drift() * (durations * shares).sum())
        distinct, which = np.unique(shares, return_inverse=True)
        for duration, share in zip(np.bincount(which, durations), distinct, strict=True):
            result = result + duration * self.exponent(s * share)
        return result

    def tail_rates(self, duration: float, log_odds: float) -> tuple[Array, Array]:
        """Chernoff bounds: X(duration) leaves (low, high) with probability e^−log_odds at most.

        The upper tail is weighted by e^X, as a call's payoff is. Returns the two ends, and the
        real s that attain them.
        """
        low, high = self.strip()
        reach = 2 * np.sqrt(2 * log_odds / (self.log_variance() * duration))
        fractions = np.geomspace(1e-4 / max(reach / 1e3, 1), 0.99, 160)
        down = max(low, -reach) * fractions
        up = 1 + min(high - 1, reach) * fractions
        with np.errstate(over="ignore", invalid="ignore"):
            lows = (duration * self.exponent(down) + log_odds) / down
            highs = (duration * self.exponent(up) + log_odds) / (up - 1)
        i, j = np.nanargmax(lows), np.nanargmin(highs)
        return np.array([lows[i], highs[j]]), np.array([down[i], up[j]])


class JumpModel(LevyModel):
    """A pure jump model that knows its Lévy density q."""

    @abstractmethod
    def log_levy_density(self, side: int, size: Array) -> Real:
        """log q(side·size), for a side of ±1 and positive sizes."""

    @abstractmethod
    def moment_rates(self) -> tuple[Real, Real]:
        """The mean and variance of X(1)."""


class DensityModel(LevyModel):
    """A model that knows the density of X(t), and its saddlepoint, in closed form."""

    @abstractmethod
    def log_density(self, x: Real, duration: Real) -> Real: ...

    def smoothness(self, duration: float) -> float:
        """The p for which the transform of X(duration) decays like u^−p."""
        return np.inf

    @abstractmethod
    def exponent_derivative(self, s: Real, order: int) -> Real:
        """Of order 2, 3 or 4."""

    @abstractmethod
    def saddlepoint(self, velocity: Real) -> Real:
        """The s at which the exponent's slope is x/t."""
