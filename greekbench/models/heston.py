"""Heston's stochastic volatility model."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field
from scipy import special

from greekbench.core import jet
from greekbench.core.component import Positive
from greekbench.core.jet import Array, Real
from greekbench.core.source import Source
from greekbench.models.base import MODELS, Model, TransformModel, remaining
from greekbench.models.diffusion import Steps, subdivided
from greekbench.models.scheme import LogGaussianScheme
from greekbench.models.square_root import SquareRoot, SquareRootDraws

VARIANCE_PARAMETERS = {"v0", "sigma", "kappa", "theta", "xi", "maturity"}


@MODELS.register("heston")
class Heston(TransformModel):
    """dS = (r − q)S dt + √v S dW, dv = κ(θ − v) dt + ξ√v dB, correlation ρ. Vega is in √v0."""

    dividend: float = 0.0
    v0: Positive
    kappa: Positive
    theta: Positive
    xi: Positive
    rho: Annotated[float, Field(gt=-1, lt=1)]
    #: The number of variance steps up to the last date.
    steps: Steps = 32

    logarithmic: ClassVar[bool] = True
    entire_off_axis: ClassVar[bool] = False
    typical: ClassVar[dict[str, Any]] = {
        "v0": 0.06,
        "kappa": 1.7,
        "theta": 0.08,
        "xi": 0.3,
        "rho": -0.6,
        "dividend": 0.02,
        "steps": 6,
    }

    def parameters(self) -> dict[str, float]:
        return super().parameters() | {"sigma": math.sqrt(self.v0)}

    def shifted(self, shifts: Mapping[str, Real]) -> Self:
        shifts = dict(shifts)
        if (h := shifts.pop("sigma", None)) is not None:
            shifts["v0"] = shifts.get("v0", 0.0) + h * (2 * math.sqrt(self.v0) + h)
        return super().shifted(shifts)

    def own_scheme(self, durations: Real) -> IntegratedVariance:
        return IntegratedVariance(self, durations)

    def as_simulated(self) -> Model:
        return SteppedHeston(**dict(self))

    def deviation(self, horizon: float) -> float:
        variance = self.theta + (self.v0 - self.theta) * special.exprel(-self.kappa * horizon)
        return self.spot * math.sqrt(variance * horizon)

    def has_moment(self, order: float, horizon: float) -> bool:
        """Compare the horizon with the time at which the Riccati equation explodes."""
        beta = self.kappa - self.rho * self.xi * order
        discriminant = beta**2 - self.xi**2 * order * (order - 1)
        root = math.sqrt(abs(discriminant)) + 1e-12
        if discriminant < 0:
            return horizon < (math.pi + 2 * math.atan(beta / root)) / root
        return beta + root >= 0 or horizon < math.log((beta - root) / (beta + root)) / root

    def _trend(self, durations: Array, shares: Array) -> float:
        return (
            np.log(self.spot) * shares[0] + (self.rate - self.dividend) * (durations * shares).sum()
        )

    def cumulant(self, s: Array, durations: Array, weights: Array) -> Array:
        """Solve the Riccati equation backwards, interval by interval, in its stable form."""
        shares, xi2 = remaining(weights), self.xi**2
        constant, loading = s * self._trend(durations, shares), np.zeros_like(s)
        for duration, share in zip(durations[::-1], shares[::-1], strict=True):
            a = s * share
            beta = self.kappa - self.rho * self.xi * a
            d = np.sqrt(beta**2 - xi2 * (a * a - a)) + 1e-150
            cancels = np.abs(beta + d) > np.abs(beta - d)
            root = np.where(cancels, (a * a - a) / np.where(cancels, beta + d, 1), (beta - d) / xi2)
            squeeze = xi2 * (loading - root) * np.expm1(-d * duration) / (2 * d)
            integral = root * duration - 2 / xi2 * special.log1p(squeeze)
            constant = constant + self.kappa * self.theta * integral
            loading = root + (loading - root) * np.exp(-d * duration) / (1 + squeeze)
        return constant + loading * self.v0


def _end_weights(kappa: Real, pieces: Real) -> Real:
    """The w in ∫v dt ≈ θΔt + w(v + v′ − 2θ): the trapezoidal rule, made exact for the mean path."""
    return pieces * jet.exprel(-kappa * pieces) / (1 + np.exp(-kappa * pieces))


class IntegratedVariance(LogGaussianScheme):
    """Exact variance steps; given them, log S is Gaussian (Broadie and Kaya).

    Only the integral of the variance is approximate, with an error of order Δt².
    """

    def __init__(self, model: Heston, durations: Real) -> None:
        super().__init__(model.spot, durations)
        self.model = model
        pieces, ends = subdivided(durations, model.steps)
        self.firsts = np.concatenate([[0], ends[:-1] + 1])
        self.variance = SquareRoot(model.v0, model.kappa, model.theta, model.xi, pieces)
        self.weights = _end_weights(model.kappa, pieces)
        self.width = int(ends[-1]) + 1

    def draw_mixing(self, source: Source, paths: int) -> SquareRootDraws:
        return self.variance.draw(source, paths)

    def _per_date(self, pieces: Real) -> Real:
        return jet.linear(lambda a: np.add.reduceat(a, self.firsts), pieces)

    def step(self, given: SquareRootDraws) -> tuple[Real, Real]:
        m = self.model
        after = self.variance.path(given)
        before = self.variance.previous(after)
        excess = self._per_date(self.weights * (before + after - 2 * m.theta))
        integral = m.theta * self.durations + excess
        driver = (self._per_date(after - before) + m.kappa * excess) / m.xi  # ∫√v dB
        mean = (m.rate - m.dividend) * self.durations - 0.5 * integral + m.rho * driver
        return mean, np.sqrt((1 - m.rho * m.rho) * integral)

    def path_refusal(self, wrt: tuple[str, ...]) -> str | None:
        return self.variance.path_refusal() if VARIANCE_PARAMETERS.intersection(wrt) else None

    def path_caution(self, wrt: tuple[str, ...]) -> str | None:
        return self.variance.path_caution(sum(name in VARIANCE_PARAMETERS for name in wrt))

    # The score is that of log S given the variance's draws, so it differentiates the variance too.
    score_refusal = path_refusal
    score_caution = path_caution


class SteppedHeston(Heston):
    """The law of the simulated paths. It is affine too, so the steps' bias is known exactly."""

    def cumulant(self, s: Array, durations: Array, weights: Array) -> Array:
        shares = remaining(weights)
        constant, loading = s * self._trend(durations, shares), np.zeros_like(s)
        lasting = durations > 0
        pieces, ends = subdivided(durations[lasting, None], self.steps)
        shares = np.repeat(shares[lasting], np.diff(ends, prepend=-1))
        variance = SquareRoot(self.v0, self.kappa, self.theta, self.xi, pieces)
        for step in reversed(range(len(pieces))):
            a, w = s * shares[step], _end_weights(self.kappa, pieces[step])
            on_integral = (a * a * (1 - self.rho**2) - a) / 2
            on_change = a * self.rho / self.xi
            on_ends = w * (on_integral + self.kappa * on_change)
            gain, loading = variance.transform_step(step, loading + on_ends + on_change)
            constant = constant + gain + self.theta * (on_integral * pieces[step] - 2 * on_ends)
            loading = loading + on_ends - on_change
        return constant + loading * self.v0
