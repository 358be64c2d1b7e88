"""The scheme of a loss that has no time."""

from __future__ import annotations

import numpy as np

from greekbench.autodiff.number import Real
from greekbench.schemes.base import Scheme


class LossScheme(Scheme):
    """How a `LossModel` is simulated. Define `draw`, and `state`, which gives the losses, (1, paths).

    `width` is about how many random numbers one loss takes.

    >>> class Exponential(gb.LossScheme):
    ...     def __init__(self, scale):
    ...         super().__init__(width=1)
    ...         self.scale = scale
    ...     def draw(self, source, paths):
    ...         return source.uniforms(1, paths)
    ...     def state(self, draws):
    ...         return self.scale * -np.log1p(-draws)
    """

    positive = False

    def __init__(self, width: int = 1) -> None:
        super().__init__(np.ones((1, 1)))
        self.width = width

    def prices(self, state: Real) -> Real:
        """The losses themselves, (1, paths)."""
        return state
