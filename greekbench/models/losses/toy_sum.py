"""The toy loss of Cui and Ding, section 3.1."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Real
from greekbench.capabilities.declaration import offers
from greekbench.capabilities.paths import RisingDirection
from greekbench.engine.source import Source
from greekbench.models.base.loss import LossModel
from greekbench.models.base.model import MODELS
from greekbench.schemes.base import Scheme
from greekbench.schemes.gaussian import GaussianDraws
from greekbench.schemes.loss import LossScheme


@MODELS.register("toy_sum")
class ToySum(LossModel):
    """θX₁ + X₂ + U, for standard normal X₁ and X₂ and U uniform on (0, 1)."""

    theta: float

    typical: ClassVar[dict[str, Any]] = {"theta": 0.7}

    def loss_scheme(self) -> Scheme:
        return ToyScheme(self.theta)

    def cumulant(self, s: Array) -> Array:
        return (1 + self.theta**2) * s * s / 2 + np.log(jet.exprel(s))

    def mean_and_deviation(self) -> tuple[float, float]:
        return 0.5, (self.theta**2 + 13 / 12) ** 0.5


@offers(RisingDirection)
class ToyScheme(LossScheme):
    """The loss rises with X₂, whatever the sign of θ."""

    def __init__(self, theta: Real) -> None:
        super().__init__(3)
        self.theta = theta

    def draw(self, source: Source, paths: int) -> GaussianDraws:
        return GaussianDraws(source.normals(2, paths), source.uniforms(1, paths))

    def state(self, draws: GaussianDraws) -> Real:
        first, second = jet.rows(draws.normals, slice(1)), jet.rows(draws.normals, slice(1, 2))
        return self.theta * first + (second + draws.mixing)

    def rising_direction(self, draws: GaussianDraws, weights: Array) -> Array:
        return np.array([[0.0], [1.0]])
