"""Diffusions dS = a(S) dt + b(S) dW."""

from __future__ import annotations

from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from greekbench.autodiff.jet import Real
from greekbench.core.component import SettingError
from greekbench.models.base.model import Model
from greekbench.schemes.base import Scheme
from greekbench.schemes.euler import Euler
from greekbench.schemes.refinement import MAX_STEPS

Steps = Annotated[int, Field(ge=1, le=MAX_STEPS)]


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
        return exact or self._euler_scheme(durations)

    def _euler_scheme(self, durations: Real) -> Scheme:
        return Euler(self, durations)

    def as_simulated(self) -> Model | None:
        exact = self.scheme == "exact" and type(self).exact_scheme is not Diffusion.exact_scheme
        return self if exact else None

    def deviation(self, horizon: float) -> float:
        return float(abs(self.volatility_at(self.spot)) * np.sqrt(horizon))
