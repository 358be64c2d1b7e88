"""What every asset model provides, and the capabilities that some add."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from greekbench.autodiff.jet import Array, Real
from greekbench.core.component import Component, Positive, Registry
from greekbench.schemes.base import Scheme


class BaseModel(Component):
    def as_simulated(self) -> BaseModel | None:
        """The model whose exact law the simulated paths have, if there is one."""
        return self


class Model(BaseModel):
    """The risk-neutral law of one asset.

    Throughout, `durations` are the lengths of the intervals between the dates, from time 0 on.
    """

    spot: Positive
    rate: float

    #: Whether the model's natural coordinate X is log S rather than S.
    logarithmic: ClassVar[bool] = False
    #: The parameters that are measured in the units of the price.
    price_levels: ClassVar[tuple[str, ...]] = ("spot",)
    #: What `likelihood_ratio` calls the score of `own_scheme`, and the score it takes by default.
    own_score: ClassVar[str] = "density"
    best_score: ClassVar[str] = "density"

    @classmethod
    def example_settings(cls) -> dict[str, Any]:
        usual = {"spot": 90.0, "rate": 0.03}
        return {k: v for k, v in usual.items() if cls.model_fields[k].is_required()} | cls.typical

    @abstractmethod
    def own_scheme(self, durations: Real) -> Scheme:
        """The model's own way to simulate itself; `durations` is (dates, 1)."""

    def deviation(self, horizon: float) -> float:
        """Roughly the standard deviation of the price at the horizon. It sets step sizes."""
        return 0.2 * abs(self.spot) * horizon**0.5

    def has_moment(self, order: float, horizon: float) -> bool:
        """Whether E[S^order] is finite at the horizon."""
        return True

    def as_simulated(self) -> Model | None:
        return self


class TransformModel(Model):
    """A model that knows the cumulant function of weighted sums of its coordinate X."""

    #: Whether `cumulant` holds for every s off the real axis, not only in a vertical strip.
    entire_off_axis: ClassVar[bool] = True

    @abstractmethod
    def cumulant(self, s: Array, durations: Array, weights: Array) -> Array:
        """log E[exp(s Σ wᵢ X(tᵢ))] for complex s; durations and weights are (dates,)."""


class GaussianModel(Model):
    """A model whose coordinate X is a Gaussian process."""

    @abstractmethod
    def mean_and_variance(self, durations: Array, weights: Array) -> tuple[float, float]:
        """Of Σ wᵢ X(tᵢ); durations and weights are (dates,)."""


def remaining(weights: Array) -> Array:
    """The weight that each interval's increment has in Σ wᵢ X(tᵢ)."""
    return np.cumsum(weights[::-1])[::-1]


MODELS: Registry[BaseModel] = Registry("model", "greekbench.models")
