"""Schemes whose paths have the model's law only in a limit: of many time steps, or a fine table."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Array, Real
from greekbench.schemes.base import Scheme

if TYPE_CHECKING:
    from greekbench.models.base.model import BaseModel, Model


class Resolution(NamedTuple):
    """How many times finer than its settings say a scheme is to be.

    Schemes with the same `drawn` take the same random inputs, so the difference between their
    estimates shows the bias of the coarser one with little noise.
    """

    #: Each step or cell is cut into this many.
    used: int = 1
    #: The random inputs are those of this resolution, a multiple of `used`.
    drawn: int = 1


AS_SET = Resolution()
MAX_STEPS = 10_000


class ApproximateScheme(Scheme):
    #: The bias falls like the size of a step or cell to this power.
    weak_order: float

    @property
    @abstractmethod
    def approximation(self) -> str:
        """What causes the bias, as in "the 100 Euler steps"."""

    @property
    @abstractmethod
    def headroom(self) -> float:
        """How many times finer the scheme can be made."""

    @property
    def coarseness(self) -> float:
        """How many times finer the scheme must be before its bias follows `weak_order`."""
        return 1.0

    @abstractmethod
    def remedy(self, factor: float) -> str:
        """What to set for a scheme that is this many times finer."""

    @abstractmethod
    def refined(self, resolution: Resolution) -> ApproximateScheme: ...

    @abstractmethod
    def law(self) -> Model | None:
        """The model whose law these paths have, to within `distortion`, if there is one."""


class SteppedScheme(ApproximateScheme):
    """A scheme of time steps, whose number is the model's setting `steps`."""

    #: What the steps are called, and how many there are up to the last date.
    kind: str
    step_count: int
    #: About what a step costs, in Euler steps.
    step_cost = 1

    @property
    def approximation(self) -> str:
        return f"the {self.step_count:,} {self.kind} step{'s' * (self.step_count > 1)}"

    @property
    def headroom(self) -> float:
        return MAX_STEPS / self.step_count

    def remedy(self, factor: float) -> str:
        if factor > self.headroom:
            return f"raise steps, though even the limit of {MAX_STEPS:,} may be too few"
        return f"raise steps to {math.ceil(float(f'{self.step_count * factor:.2g}'))} or more"


def subdivided(durations: Real, steps: int, split: int = 1) -> tuple[Real, Array]:
    """Cut each interval evenly, into pieces no longer than the whole over `steps`.

    Each piece is then cut into `split`. Returns the pieces' lengths, and the index of the last
    piece of each interval.
    """
    lengths = jet.value_of(durations)[:, 0]
    counts = split * np.maximum(np.ceil(steps * lengths / lengths.sum() - 1e-9), 1).astype(int)
    pieces = jet.rows(durations / counts[:, None], np.repeat(np.arange(len(counts)), counts))
    return pieces, np.cumsum(counts) - 1


def simulated_law(model: BaseModel, scheme: Scheme) -> BaseModel | None:
    """The model whose law the scheme's paths have, if there is one."""
    return scheme.law() if isinstance(scheme, ApproximateScheme) else model.as_simulated()


def at_resolution(scheme: Scheme, resolution: Resolution) -> Scheme:
    if resolution != AS_SET and isinstance(scheme, ApproximateScheme):
        return scheme.refined(resolution)
    return scheme
