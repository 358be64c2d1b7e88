"""Geometric Brownian motion."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Real
from greekbench.capabilities.declaration import offers
from greekbench.capabilities.laws import GaussianLaw, IncrementDensity
from greekbench.core.component import NonNegative
from greekbench.models.base.diffusion import Diffusion
from greekbench.models.base.levy import LevyModel
from greekbench.models.base.model import MODELS, remaining
from greekbench.schemes.gaussian import LogGaussianScheme


@MODELS.register("black_scholes")
@offers(IncrementDensity, GaussianLaw)
class BlackScholes(Diffusion, LevyModel):
    """dS = (r − q)S dt + σS dW"""

    sigma: NonNegative

    typical: ClassVar[dict[str, Any]] = {"sigma": 0.27, "dividend": 0.02}

    def exponent(self, s: Real) -> Real:
        return self.sigma**2 / 2 * (s * s)

    def log_density(self, x: Real, duration: Real) -> Real:
        variance = self.sigma**2 * duration
        return -0.5 * (x * x / variance + np.log(2 * np.pi * variance))

    def smoothness(self, duration: float) -> float:
        return np.inf

    def exponent_derivative(self, s: Real, order: int) -> Real:
        return self.sigma**2 if order == 2 else 0.0

    def saddlepoint(self, velocity: Real) -> Real:
        return velocity / self.sigma**2

    def drift_at(self, price: Real) -> Real:
        return (self.rate - self.dividend) * price

    def volatility_at(self, price: Real) -> Real:
        return self.sigma * price

    def exact_scheme(self, durations: Real) -> Lognormal:
        return Lognormal(self, durations)

    def mean_and_variance(self, durations: Array, weights: Array) -> tuple[float, float]:
        shares = remaining(weights)
        growth = self.rate - self.dividend - self.sigma**2 / 2
        mean = np.log(self.spot) * shares[0] + growth * (durations * shares).sum()
        return mean, self.sigma**2 * (durations * shares**2).sum()


class Lognormal(LogGaussianScheme):
    """Exact steps."""

    def __init__(self, model: BlackScholes, durations: Real) -> None:
        super().__init__(model.spot, durations)
        self.sigma = model.sigma
        self.roots = np.sqrt(durations)
        self.drifts = model.drift() * durations

    def noise_moments(self) -> float:
        return np.inf if jet.value_of(self.sigma) else 0.0

    def step(self, given: Any) -> tuple[Real, Real]:
        return self.drifts, self.sigma * self.roots
