"""Cut the intervals between dates into time steps, and make a scheme finer."""

from __future__ import annotations

import math
from abc import abstractmethod

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Real
from greekbench.capabilities.declaration import offered, offers
from greekbench.capabilities.paths import AS_SET, Refinable, Resolution, TimeSteps
from greekbench.schemes.base import Scheme

MAX_STEPS = 10_000


@offers(Refinable, TimeSteps)
class SteppedScheme(Scheme):
    """A scheme of time steps, whose number is the model's setting `steps`."""

    #: What the steps are called, and how many there are up to the last date.
    kind: str
    step_count: int
    resolution: Resolution
    step_cost = 1

    @property
    def approximation(self) -> str:
        return f"the {self.step_count:,} {self.kind} step{'s' * (self.step_count > 1)}"

    @property
    def headroom(self) -> float:
        return MAX_STEPS / self.step_count

    @abstractmethod
    def refined(self, resolution: Resolution) -> SteppedScheme: ...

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


def at_resolution(scheme: Scheme, resolution: Resolution) -> Scheme:
    """The scheme made that much finer. An exact scheme stays as it is."""
    if resolution != AS_SET and (approximate := offered(scheme, Refinable)):
        return approximate.refined(resolution)
    return scheme
