"""Geometric Brownian motion."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.derivatives import moves
from greekbench.autodiff.number import Array, Real
from greekbench.capabilities.declaration import offers
from greekbench.capabilities.laws import GaussianLaw, IncrementDensity
from greekbench.core.component import NonNegative
from greekbench.models.base.diffusion import Diffusion
from greekbench.models.base.levy import LevyModel
from greekbench.models.base.model import MODELS, remaining
from greekbench.schemes.gaussian import GaussianState, LogGaussianScheme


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
        self.trend = self.start + jet.running_total(self.drifts)

    def noise_moments(self) -> float:
        return np.inf if jet.value_of(self.sigma) else 0.0

    def step(self, given: Any) -> tuple[Real, Real]:
        return self.drifts, self.sigma * self.roots

    def levels(self, normals: Real, given: Any) -> Real:
        return self.trend + self.sigma * jet.running_total(self.roots * normals)

    def log_density(self, state: GaussianState) -> Real:
        if moves(state.levels):
            return super().log_density(state)
        # Each innovation is a·Z + b with a and b the same on every path, so the derivatives are
        # quadratics in the normals Z that were drawn. That takes a third of the passes.
        sd, first = self.sigma * self.roots, (np.arange(self.steps) == 0)[:, None]
        a, b = jet.value_of(sd) / sd, -jet.change(self.drifts + first * self.start) / sd
        z = state.normals
        return (
            _change_of_dot(-0.5 * (a * a), rows=z * z)
            + _change_of_dot(-(a * b), rows=z)
            - jet.total(0.5 * (b * b) + np.log(sd))
        )


@jet.primitive
def _change_of_dot(coefficients: Array, *, rows: Array) -> Iterator[Any]:
    """Σ coefficient·row over the dates, less its value, which a likelihood ratio does not need."""

    def dot(change: Array) -> Array:
        column = np.broadcast_to(change, (len(rows), 1))[:, 0]
        return column[0] * rows[0] if len(column) == 1 else column @ rows

    yield from (0.0, dot, 0.0)
