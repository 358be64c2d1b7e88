"""The square-root diffusion of Cox, Ingersoll and Ross, as a price."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
from scipy import special

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Array, Real
from greekbench.core.component import NonNegative, Positive
from greekbench.engine.source import Source
from greekbench.models.base.diffusion import Diffusion
from greekbench.models.base.model import MODELS, TransformModel
from greekbench.schemes.base import GaussianState, ScoredScheme
from greekbench.schemes.euler import Euler
from greekbench.schemes.square_root import SquareRoot, SquareRootDraws

PARAMETERS = {"spot", "kappa", "mu", "sigma", "maturity"}


@MODELS.register("cir")
class CoxIngersollRoss(Diffusion, TransformModel):
    """dS = κ(μ − S) dt + σ√S dW. The rate only discounts."""

    kappa: Positive
    mu: Positive
    sigma: NonNegative

    price_levels: ClassVar[tuple[str, ...]] = ("spot", "mu")
    typical: ClassVar[dict[str, Any]] = {"kappa": 0.8, "mu": 96.0, "sigma": 2.4}

    # An Euler step can cross zero. Both coefficients then see a price of 0: the full truncation of
    # Lord, Koekkoek and van Dijk, "A comparison of biased simulation schemes for stochastic
    # volatility models" (2010).
    def drift_at(self, price: Real) -> Real:
        return self.kappa * (self.mu - price * (jet.value_of(price) > 0))

    def volatility_at(self, price: Real) -> Real:
        above = np.asarray(jet.value_of(price) > 0)
        return self.sigma * np.sqrt(price * above + ~above) * above

    def _euler_scheme(self, durations: Real) -> FullTruncation:
        return FullTruncation(self, durations)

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


class FullTruncation(Euler):
    """The recursion may run below zero, and the price is its positive part."""

    model: CoxIngersollRoss

    def prices(self, state: GaussianState) -> Real:
        levels = super().prices(state)
        return levels * (jet.value_of(levels) > 0)

    def _chance_of_zero(self) -> float:
        """Roughly: over each step, the chance of crossing zero from the exact law before it."""
        m, lengths = self.model, self.durations
        times = np.cumsum(lengths)[:-1, None]
        process = m.process(times)
        # The exact law is matched by a gamma law, and read at normal scores from −6 to 3.
        kept, gained = process.decays * m.spot, process.pull * process.memories
        spread = process.scales * (4 * kept + 2 * gained) / (kept + gained)
        edges = special.ndtr(np.linspace(-6, 3, 19))
        prices = spread * special.gammaincinv((kept + gained) / spread, edges[1:])
        prices = np.vstack([np.full(prices.shape[1], m.spot), prices])
        mean, sd = self.transition(prices, None)
        return float((special.ndtr(-(prices + mean) / sd) @ np.diff(edges)).sum())

    def path_caution(self, wrt: tuple[str, ...]) -> str | None:
        if wrt and self.model.sigma and self._chance_of_zero() > 1e-3:
            return (
                "some Euler steps cross zero, where the volatility has no derivative and a step no "
                "density; use scheme: exact"
            )
        return None

    score_caution = path_caution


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

    def noise_moments(self) -> float:
        return np.inf if self.process.sigma else 0.0

    def score_refusal(self, wrt: tuple[str, ...]) -> str | None:
        return self.process.score_refusal() if wrt else None

    def path_refusal(self, wrt: tuple[str, ...]) -> str | None:
        return self.process.path_refusal() if PARAMETERS.intersection(wrt) else None

    def path_caution(self, wrt: tuple[str, ...]) -> str | None:
        return self.process.path_caution(sum(name in PARAMETERS for name in wrt))
