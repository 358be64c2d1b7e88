"""Models of a loss itself, for risk measures."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar

from greekbench.autodiff.number import Array
from greekbench.models.base.model import BaseModel
from greekbench.schemes.base import Scheme


class LossModel(BaseModel):
    """A random loss without time, for risk measures. Define `loss_scheme`.

    With `cumulant` and `mean_and_deviation` it gets exact references too.

    >>> @gb.register("exponential_loss")
    ... class ExponentialLoss(gb.LossModel):
    ...     scale: gb.Positive
    ...     typical = {"scale": 2.0}
    ...     def loss_scheme(self):
    ...         return Exponential(self.scale)  # see the help of LossScheme
    ...     def cumulant(self, s):
    ...         return -np.log(1 - self.scale * s)
    ...     def mean_and_deviation(self):
    ...         return self.scale, self.scale
    """

    #: Whether `cumulant` holds for every s off the real axis.
    entire_off_axis: ClassVar[bool] = False

    @abstractmethod
    def loss_scheme(self) -> Scheme:
        """The `LossScheme` that simulates the loss. The parameters may be jets."""

    def cumulant(self, s: Array) -> Array | None:
        """log E[exp(s·loss)] for complex s, if it is known."""
        return None

    def mean_and_deviation(self) -> tuple[float, float]:
        """The loss's mean and standard deviation, roughly: they only guide the search for quantiles."""
        return 0.0, 1.0
