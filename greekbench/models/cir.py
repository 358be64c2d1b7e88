"""The square-root diffusion of Cox, Ingersoll and Ross, as a price."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
from scipy import special

from greekbench.core.component import Positive
from greekbench.core.jet import Array, Real
from greekbench.core.source import Source
from greekbench.models.base import MODELS, TransformModel
from greekbench.models.diffusion import Diffusion
from greekbench.models.scheme import ScoredScheme
from greekbench.models.square_root import SquareRoot, SquareRootDraws

PARAMETERS = {"spot", "kappa", "mu", "sigma", "maturity"}


@MODELS.register("cir")
class CoxIngersollRoss(Diffusion, TransformModel):
    """dS = κ(μ − S) dt + σ√S dW. The rate only discounts."""

    kappa: Positive
    mu: Positive
    sigma: Positive

    price_levels: ClassVar[tuple[str, ...]] = ("spot", "mu")
    typical: ClassVar[dict[str, Any]] = {"kappa": 0.8, "mu": 96.0, "sigma": 2.4}

    def drift_at(self, price: Real) -> Real:
        return self.kappa * (self.mu - price)

    def volatility_at(self, price: Real) -> Real:
        # An Euler step can cross zero.
        return self.sigma * np.sqrt(np.abs(price))

    def euler_refusal(self) -> str | None:
        if 2 * self.kappa * self.mu >= self.sigma**2:
            return None
        return (
            "the Feller condition fails, so Euler steps reach zero, where the volatility has no "
            "derivative; use scheme: exact"
        )

    def deviation(self, horizon: float) -> float:
        decay, memory = (
            np.exp(-self.kappa * horizon),
            horizon * special.exprel(-self.kappa * horizon),
        )
        return self.sigma * float(np.sqrt(memory * (self.spot * decay + self.mu * (1 - decay) / 2)))

    def process(self, durations: Real) -> SquareRoot:
        return SquareRoot(self.spot, self.kappa, self.mu, self.sigma, durations)

    def exact_scheme(self, durations: Real) -> ChiSquare:
        return ChiSquare(self, durations)

    def cumulant(self, s: Array, durations: Array, weights: Array) -> Array:
        process = self.process(durations)
        constant = loading = np.zeros_like(s)
        for step in reversed(range(len(durations))):
            gain, loading = process.transform_step(step, loading + s * weights[step])
            constant = constant + gain
        return constant + loading * self.spot


class ChiSquare(ScoredScheme):
    def __init__(self, model: CoxIngersollRoss, durations: Real) -> None:
        super().__init__(durations)
        self.process = model.process(durations)

    def draw(self, source: Source, paths: int) -> SquareRootDraws:
        return self.process.draw(source, paths)

    def state(self, draws: SquareRootDraws) -> Real:
        return self.process.path(draws)

    def prices(self, state: Real) -> Real:
        return state

    def log_density(self, state: Real) -> Real:
        return self.process.log_density(state)

    def path_refusal(self, wrt: tuple[str, ...]) -> str | None:
        return self.process.path_refusal() if PARAMETERS.intersection(wrt) else None

    def path_caution(self, wrt: tuple[str, ...]) -> str | None:
        return self.process.path_caution(sum(name in PARAMETERS for name in wrt))
