"""Diffusions dS = a(S) dt + b(S) dW, and the Euler scheme that serves any of them."""

from __future__ import annotations

from abc import abstractmethod
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from greekbench.core import jet
from greekbench.core.component import SettingError
from greekbench.core.jet import Array, Real
from greekbench.models.base import Model
from greekbench.models.scheme import GaussianScheme, GaussianState, Scheme

Steps = Annotated[int, Field(ge=1, le=10_000)]
EULER_STEPS = 100


class Diffusion(Model):
    """A subclass gives a and b. If it has no `exact_scheme`, it is simulated by Euler steps."""

    scheme: Literal["exact", "euler"] = "exact"
    #: The number of Euler steps up to the last date.
    steps: Steps | None = None

    @abstractmethod
    def drift_at(self, price: Real) -> Real: ...

    @abstractmethod
    def volatility_at(self, price: Real) -> Real: ...

    def exact_scheme(self, durations: Real) -> Scheme | None:
        return None

    def euler_refusal(self) -> str | None:
        """Why derivatives of the Euler scheme cannot be trusted, if they cannot."""
        return None

    @model_validator(mode="after")
    def _steps_are_used(self) -> Self:
        if self.steps and self.as_simulated():
            raise SettingError("steps", "steps applies only with scheme: euler")
        return self

    def own_scheme(self, durations: Real) -> Scheme:
        exact = self.exact_scheme(durations) if self.scheme == "exact" else None
        return exact or Euler(self, durations)

    def as_simulated(self) -> Model | None:
        exact = self.scheme == "exact" and type(self).exact_scheme is not Diffusion.exact_scheme
        return self if exact else None

    def deviation(self, horizon: float) -> float:
        return float(abs(self.volatility_at(self.spot)) * np.sqrt(horizon))


def subdivided(durations: Real, steps: int) -> tuple[Real, Array]:
    """Cut each interval evenly, into pieces no longer than the whole over `steps`.

    Returns the pieces' lengths, and the index of the last piece of each interval.
    """
    lengths = jet.value_of(durations)[:, 0]
    counts = np.maximum(np.ceil(steps * lengths / lengths.sum() - 1e-9), 1).astype(int)
    pieces = jet.rows(durations / counts[:, None], np.repeat(np.arange(len(counts)), counts))
    return pieces, np.cumsum(counts) - 1


class Euler(GaussianScheme):
    """S ← S + a(S)Δt + b(S)√Δt·Z.

    On jets this is the differentiated recursion, and its steps are Gaussian, so it has scores.
    """

    positive = False

    def __init__(self, model: Diffusion, durations: Real) -> None:
        pieces, self._dates = subdivided(durations, model.steps or EULER_STEPS)
        super().__init__(pieces)
        self.model = model
        self._pieces = [(dt, np.sqrt(dt)) for dt in jet.each_row(pieces)]

    @property
    def start(self) -> Real:
        return self.model.spot

    def transition(self, previous: Real, given: Any) -> tuple[Real, Real]:
        return (
            self.model.drift_at(previous) * self.durations,
            np.abs(self.model.volatility_at(previous)) * np.sqrt(self.durations),
        )

    def levels(self, normals: Real, given: Any) -> Real:
        price, path = self.start, []
        for (dt, root), z in zip(self._pieces, jet.each_row(normals), strict=True):
            shock = np.abs(self.model.volatility_at(price)) * root * z
            price = price + self.model.drift_at(price) * dt + shock
            path.append(price)
        return jet.stacked(path)

    def prices(self, state: GaussianState) -> Real:
        return jet.rows(state.levels, self._dates)

    def path_refusal(self, wrt: tuple[str, ...]) -> str | None:
        return self.model.euler_refusal() if wrt else None

    score_refusal = path_refusal
