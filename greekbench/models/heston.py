"""Heston's stochastic volatility model."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field
from scipy import special

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Array, Real
from greekbench.autodiff.special import log1p_ratio
from greekbench.core.component import NonNegative, Positive
from greekbench.engine.source import Source
from greekbench.models.base.diffusion import Steps
from greekbench.models.base.model import MODELS, Model, TransformModel, remaining
from greekbench.schemes.base import LogGaussianScheme
from greekbench.schemes.refinement import AS_SET, Resolution, SteppedScheme, subdivided
from greekbench.schemes.square_root import SquareRoot, SquareRootDraws

VARIANCE_PARAMETERS = {"v0", "sigma", "kappa", "theta", "xi", "maturity"}


@MODELS.register("heston")
class Heston(TransformModel):
    """dS = (r − q)S dt + √v S dW, dv = κ(θ − v) dt + ξ√v dB, correlation ρ. Vega is in √v0."""

    dividend: float = 0.0
    v0: Positive
    kappa: Positive
    theta: Positive
    xi: NonNegative
    rho: Annotated[float, Field(ge=-1, le=1)]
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
            root = np.where(cancels, a * a - a, beta - d) / np.where(cancels, beta + d, xi2 or 1.0)
            gap = (loading - root) * np.expm1(-d * duration) / (2 * d)
            squeeze = xi2 * gap
            integral = root * duration - 2 * gap * log1p_ratio(squeeze)
            constant = constant + self.kappa * self.theta * integral
            loading = root + (loading - root) * np.exp(-d * duration) / (1 + squeeze)
        return constant + loading * self.v0


def _end_weights(kappa: Real, pieces: Real) -> Real:
    """The w in ∫v dt ≈ θΔt + w(v + v′ − 2θ): the trapezoidal rule, made exact for the mean path."""
    return pieces * jet.exprel(-kappa * pieces) / (1 + np.exp(-kappa * pieces))


class IntegratedVariance(LogGaussianScheme, SteppedScheme):
    """Exact variance steps; given them, log S is Gaussian (Broadie and Kaya).

    Only the integral of the variance is approximate, with an error of order Δt². The part of log S
    that moves with the variance is ρ∫√v dB = ρ(v′ − v − κθΔt + κ∫v dt)/ξ. Under the rule for ∫v dt
    that is ρ(1 + κw) times the variance's innovation, (v′ − E[v′ | v])/ξ, which is finite at ξ = 0.
    """

    weak_order = 2
    kind = "variance"
    step_cost = 6

    def __init__(self, model: Heston, durations: Real, resolution: Resolution = AS_SET) -> None:
        super().__init__(model.spot, durations)
        self.model, self._used = model, resolution.used
        pieces, ends = subdivided(durations, model.steps, resolution.used)
        self.firsts = np.concatenate([[0], ends[:-1] + 1])
        self.weights = _end_weights(model.kappa, pieces)
        self.step_count = int(ends[-1]) + 1
        # The variance may be drawn on finer steps, of which every `stride`-th value is used.
        self._stride = resolution.drawn // resolution.used
        self._drawn, _ = subdivided(durations, model.steps, resolution.drawn)
        self.variance = SquareRoot(model.v0, model.kappa, model.theta, model.xi, self._drawn)
        self.width = self.step_count * self._stride

    @property
    def coarseness(self) -> float:
        """Within a step the variance should neither forget its start nor run far from it."""
        m, longest = self.model, float(self._drawn.max()) * self._stride
        return longest * max(2 * m.kappa, m.xi**2 / (4 * max(m.v0, m.theta)))

    def refined(self, resolution: Resolution) -> IntegratedVariance:
        return IntegratedVariance(self.model, self.durations, resolution)

    def law(self) -> Model | None:
        if self._used == 1:
            return self.model.as_simulated()
        return FinerHeston(**dict(self.model), split=self._used)

    def draw_mixing(self, source: Source, paths: int) -> SquareRootDraws:
        return self.variance.draw(source, paths)

    def _per_date(self, pieces: Real) -> Real:
        return jet.linear(lambda a: np.add.reduceat(a, self.firsts), pieces)

    def _variance_steps(self, draws: SquareRootDraws) -> tuple[Real, Real]:
        """The variance after each step, and that step's innovation."""
        path, stride = self.variance.path(draws), self._stride
        innovations = self.variance.innovations(draws, path)
        if stride == 1:
            return path, innovations
        later = (stride - 1 - np.arange(self.width) % stride)[:, None]
        damped = np.exp(-self.model.kappa * self._drawn * later) * innovations
        summed = jet.linear(lambda a: np.add.reduceat(a, np.arange(0, self.width, stride)), damped)
        return jet.rows(path, slice(stride - 1, None, stride)), summed

    def step(self, given: SquareRootDraws) -> tuple[Real, Real]:
        m = self.model
        after, innovations = self._variance_steps(given)
        before = self.variance.previous(after)
        excess = self._per_date(self.weights * (before + after - 2 * m.theta))
        integral = m.theta * self.durations + excess
        driver = self._per_date((1 + m.kappa * self.weights) * innovations)  # ∫√v dB
        mean = (m.rate - m.dividend) * self.durations - 0.5 * integral + m.rho * driver
        return mean, np.sqrt(1 - m.rho * m.rho) * np.sqrt(integral)

    def noise_moments(self) -> float:
        return np.inf if abs(jet.value_of(self.model.rho)) < 1 else 0.0

    def path_refusal(self, wrt: tuple[str, ...]) -> str | None:
        if "rho" in wrt and not self.noise_moments():
            return "at ρ = ±1 the paths move like √(1 − ρ²), which has no derivative there"
        return self.variance.path_refusal() if VARIANCE_PARAMETERS.intersection(wrt) else None

    def path_caution(self, wrt: tuple[str, ...]) -> str | None:
        return self.variance.path_caution(sum(name in VARIANCE_PARAMETERS for name in wrt))

    # The score is that of log S given the variance's draws, so it differentiates the variance too.
    def score_refusal(self, wrt: tuple[str, ...]) -> str | None:
        return super().score_refusal(wrt) or self.path_refusal(wrt)

    score_caution = path_caution


class SteppedHeston(Heston):
    """The law of the simulated paths. It is affine too, so the steps' bias is known exactly."""

    def _pieces(self, durations: Array) -> tuple[Array, Array]:
        return subdivided(durations, self.steps)

    def cumulant(self, s: Array, durations: Array, weights: Array) -> Array:
        shares = remaining(weights)
        constant, loading = s * self._trend(durations, shares), np.zeros_like(s)
        lasting = durations > 0
        pieces, ends = self._pieces(durations[lasting, None])
        shares = np.repeat(shares[lasting], np.diff(ends, prepend=-1))
        variance = SquareRoot(self.v0, self.kappa, self.theta, self.xi, pieces)
        end_weights = _end_weights(self.kappa, pieces)
        for step in reversed(range(len(pieces))):
            a, w = s * shares[step], end_weights[step]
            on_integral = (a * a * (1 - self.rho**2) - a) / 2
            on_ends, on_innovation = w * on_integral, a * self.rho * (1 + self.kappa * w)
            gain, loading = variance.transform_step(step, loading + on_ends, on_innovation)
            constant = constant + gain + self.theta * (on_integral * pieces[step] - 2 * on_ends)
            loading = loading + on_ends
        return constant + loading * self.v0


class FinerHeston(SteppedHeston):
    """The same, with each step cut into `split`."""

    split: int

    def _pieces(self, durations: Array) -> tuple[Array, Array]:
        return subdivided(durations, self.steps, self.split)
