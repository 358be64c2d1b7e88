"""Scores from closed forms for the law of a Lévy increment: exact, or by saddlepoint."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Array, Real
from greekbench.engine.source import Source
from greekbench.models.base.levy import DensityModel
from greekbench.schemes.base import NO_NOISE, ScoredScheme, UnfitError


def saddlepoint_log_density(model: DensityModel, x: Real, duration: Real, order: int) -> Real:
    """The log of eq. (17) or (18) of Glasserman and Liu.

    Its total derivative is their score (20), plus (21) without that formula's last factor.
    """
    s = model.saddlepoint(x / duration)
    second = duration * model.exponent_derivative(s, 2)
    first_order = duration * model.exponent(s) - s * x - np.log(2 * np.pi * second) / 2
    if order == 1:
        return first_order
    third, fourth = (duration * model.exponent_derivative(s, n) for n in (3, 4))
    return first_order + np.log(1 + fourth / (8 * second**2) - 5 * third * third / (24 * second**3))


class Increments(ScoredScheme):
    """The state is the increments of X, (dates, paths), drawn by the model's own scheme."""

    def __init__(self, model: DensityModel, durations: Real) -> None:
        super().__init__(durations)
        self.model = model
        self.own = model.own_scheme(durations)
        if not self.own.noise_moments():
            raise UnfitError(NO_NOISE)
        self.drifts = model.drift() * durations
        self.trend = np.log(model.spot) + jet.running_total(self.drifts)

    @abstractmethod
    def increment_log_density(self, x: Real) -> Real:
        """The log density of the increments of X."""

    def draw(self, source: Source, paths: int) -> Any:
        return self.own.draw(source, paths)

    def state(self, draws: Any) -> Array:
        return np.diff(self.own.state(draws).levels - self.trend, axis=0, prepend=0)


class Density(Increments):
    """Eq. (11): the log returns are held still, so a change of drift or spot moves X."""

    def prices(self, state: Array) -> Real:
        return np.exp(jet.value_of(self.trend) + jet.running_total(state))

    def increment_log_density(self, x: Real) -> Real:
        return self.model.log_density(x, self.durations)

    def log_density(self, state: Array) -> Real:
        first = (np.arange(self.steps) == 0)[:, None]
        shift = jet.change(self.drifts + first * np.log(self.model.spot))
        return jet.total(self.increment_log_density(state - shift))

    def _smoothness(self) -> float:
        return self.model.smoothness(float(self.durations.min()))

    def score_refusal(self, wrt: tuple[str, ...]) -> str | None:
        if self._smoothness() <= len(wrt):
            return "the density has too sharp a peak for this score to have a mean; try inversion"
        return None

    def score_caution(self, wrt: tuple[str, ...]) -> str | None:
        if wrt and self._smoothness() <= len(wrt) + 0.5:
            return "the density has so sharp a peak that this score has infinite variance"
        return None


class Saddlepoint(Increments):
    """X is held still, and the drift and the spot are differentiated along the path."""

    def __init__(self, model: DensityModel, durations: Real, order: int) -> None:
        super().__init__(model, durations)
        self.order = order

    def prices(self, state: Array) -> Real:
        return np.exp(self.trend + jet.running_total(state))

    def increment_log_density(self, x: Real) -> Real:
        return saddlepoint_log_density(self.model, x, self.durations, self.order)

    def log_density(self, state: Array) -> Real:
        return jet.total(self.increment_log_density(state))

    def score_refusal(self, wrt: tuple[str, ...]) -> str | None:
        if len(wrt) > 1:
            return "the saddlepoint score is for first derivatives"
        (low, high), _ = self.model.tail_rates(float(self.durations.min()), 25.0)
        with np.errstate(invalid="ignore"):
            if wrt and np.isnan(self.increment_log_density(np.linspace(low, high, 200))).any():
                return "the second-order approximation to the density is negative in places"
        return None

    def score_caution(self, wrt: tuple[str, ...]) -> str | None:
        return "a saddlepoint score is approximate, so the estimate is biased" if wrt else None
