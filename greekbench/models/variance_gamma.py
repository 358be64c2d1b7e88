"""The variance gamma model of Madan, Carr and Chang: Brownian motion on a gamma clock."""

from __future__ import annotations

from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator
from scipy import special

from greekbench.core import jet
from greekbench.core.component import Positive, SettingError
from greekbench.core.jet import Real
from greekbench.models.base import MODELS
from greekbench.models.gamma_draws import GammaDraws
from greekbench.models.levy import LevyModel
from greekbench.models.scheme import LogGaussianScheme


@MODELS.register("variance_gamma")
class VarianceGamma(LevyModel):
    """X(t) = θG(t) + σW(G(t)), where the gamma process G has mean t and variance νt."""

    sigma: Positive
    theta: float
    nu: Positive

    own_score: ClassVar[str] = "time_change"
    best_score: ClassVar[str] = "inversion"
    typical: ClassVar[dict[str, Any]] = {"sigma": 0.27, "theta": -0.2, "nu": 0.07, "dividend": 0.02}

    @model_validator(mode="after")
    def _has_a_mean(self) -> Self:
        room = 1 - self.nu * (self.theta + self.sigma * self.sigma / 2)
        if not room > 0:
            raise SettingError(
                "nu",
                f"there is no martingale correction: 1 - theta*nu - sigma^2*nu/2 is {room:.4g} "
                "and must be positive; lower nu, theta or sigma",
            )
        return self

    def exponent(self, s: Real) -> Real:
        return -special.log1p(-self.nu * s * (self.theta + self.sigma**2 * s / 2)) / self.nu

    def strip(self) -> tuple[float, float]:
        # The roots of 1 − θνs − σ²νs²/2, each in the form that does not cancel.
        q = self.theta + np.copysign(
            np.hypot(self.theta, self.sigma * (2 / self.nu) ** 0.5), self.theta
        )
        low, high = sorted((-q / self.sigma**2, 2 / (self.nu * q)))
        return low, high

    def own_scheme(self, durations: Real) -> GammaClock:
        return GammaClock(self, durations)


class GammaClock(LogGaussianScheme):
    """Exact steps: eq. (13) of Glasserman and Liu."""

    mixing_parameters = ("nu", "maturity")

    def __init__(self, model: VarianceGamma, durations: Real) -> None:
        super().__init__(model.spot, durations)
        self.shapes = durations / model.nu
        self.drifts = model.drift() * durations
        self.trend = self.start + jet.running_total(self.drifts)
        self.skew = model.theta * model.nu
        self.scale = model.sigma * np.sqrt(model.nu)

    def draw_mixing(self, source: np.random.Generator, paths: int) -> GammaDraws:
        return GammaDraws.draw(source, self.shapes, paths)

    def given(self, mixing: GammaDraws) -> Real:
        """The clock's steps, in units of ν."""
        return mixing.at(self.shapes)

    def step(self, given: Real) -> tuple[Real, Real]:
        return self.drifts + self.skew * given, self.scale * np.sqrt(given)

    def levels(self, normals: Real, given: Real) -> Real:
        # The same sum as in the base class, in the order that takes the fewest passes.
        noise = self.scale * (np.sqrt(given) * normals) + self.skew * given
        return jet.running_total(noise) + self.trend

    def log_density_given(self, given: Real) -> Real:
        return jet.total((self.shapes - 1) * np.log(given) - given - special.gammaln(self.shapes))

    # Through the drift, a score of order k holds (Z/√G)^k, and G has a moment of order −p only
    # for p below its shape.
    def score_refusal(self, wrt: tuple[str, ...]) -> str | None:
        if self.shapes.min() <= len(wrt) / 2:
            return f"the time-changed score has no mean unless Δt/ν is above {len(wrt) / 2:g}"
        return None

    def score_caution(self, wrt: tuple[str, ...]) -> str | None:
        if self.shapes.min() <= len(wrt):
            return (
                f"the time-changed score has infinite variance unless Δt/ν is above {len(wrt)}, so "
                "its standard error cannot be trusted"
            )
        return None
