"""Diffusions dS = a(S) dt + b(S) dW."""

from __future__ import annotations

from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from greekbench.adapters.models import ReleasedDiffusion
from greekbench.autodiff.number import Real
from greekbench.capabilities.declaration import offers
from greekbench.capabilities.laws import Coefficients
from greekbench.core.component import SettingError
from greekbench.core.objections import Objections
from greekbench.models.base.model import Model
from greekbench.schemes.base import Scheme
from greekbench.schemes.euler import Euler
from greekbench.schemes.refinement import MAX_STEPS

Steps = Annotated[int, Field(ge=1, le=MAX_STEPS)]


@offers(Coefficients)
class Diffusion(Model, ReleasedDiffusion):
    """dS = a(S) dt + b(S) dW. Define a as `drift_at` and b as `volatility_at`.

    The model then gets Euler steps, path derivatives, likelihood ratios, and a measurement of the
    steps' bias. The drift is the whole risk-neutral drift: the rate is not added to it.

    >>> @gb.register("shifted_lognormal")
    ... class ShiftedLognormal(gb.Diffusion):
    ...     sigma: gb.Positive
    ...     shift: float
    ...     typical = {"sigma": 0.2, "shift": 30.0}
    ...     def drift_at(self, price):
    ...         return self.rate * price
    ...     def volatility_at(self, price):
    ...         return self.sigma * (price + self.shift)
    >>> ShiftedLognormal.example().deviation(horizon=1.0)
    24.0
    """

    scheme: Literal["exact", "euler"] = "exact"
    #: The number of Euler steps up to the last date.
    steps: Steps | None = None

    @abstractmethod
    def drift_at(self, price: Real) -> Real:
        """a(S), elementwise: `price` is a number, (paths,) or (steps, paths)."""

    @abstractmethod
    def volatility_at(self, price: Real) -> Real:
        """b(S), elementwise, in the units of the price. An Euler step may pass it a price below 0."""

    def exact_scheme(self, durations: Real) -> Scheme | None:
        """A scheme without time steps over intervals of these lengths, (dates, 1), if one is known."""
        return None

    def euler_objections(self) -> Objections:
        """Yield `Cannot` or `Beware` where derivatives of the Euler steps are not to be trusted."""
        yield from ()

    @model_validator(mode="after")
    def _steps_are_used(self) -> Self:
        if self.steps and self.as_simulated():
            raise SettingError("steps", "steps applies only with scheme: euler")
        return self

    def own_scheme(self, durations: Real) -> Scheme:
        exact = self.exact_scheme(durations) if self.scheme == "exact" else None
        return exact or self._euler_scheme(durations)

    def _euler_scheme(self, durations: Real) -> Scheme:
        return Euler(self, durations)

    def as_simulated(self) -> Model | None:
        exact = self.scheme == "exact" and self.exact_scheme(np.ones((1, 1))) is not None
        return self if exact else None

    def deviation(self, horizon: float) -> float:
        return float(abs(self.volatility_at(self.spot)) * np.sqrt(horizon))
