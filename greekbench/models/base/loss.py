"""Models of a loss itself, for risk measures."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from greekbench.autodiff.jet import Array, Real
from greekbench.models.base.model import BaseModel
from greekbench.schemes.base import Scheme


class LossModel(BaseModel):
    """A random loss without time. Its scheme's one "price" is the loss."""

    #: Whether `cumulant` holds for every s off the real axis.
    entire_off_axis: ClassVar[bool] = False

    @abstractmethod
    def loss_scheme(self) -> Scheme: ...

    def cumulant(self, s: Array) -> Array | None:
        """log E[exp(s·loss)] for complex s, if it is known."""
        return None

    def mean_and_deviation(self) -> tuple[float, float]:
        """Roughly; they only guide the search for exact quantiles."""
        return 0.0, 1.0


class LossScheme(Scheme):
    """A scheme whose state is the loss, (1, paths)."""

    positive = False

    def __init__(self, width: int = 1) -> None:
        super().__init__(np.ones((1, 1)))
        self.width = width

    def prices(self, state: Real) -> Real:
        return state
