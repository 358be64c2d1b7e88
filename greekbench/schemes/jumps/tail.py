"""The jumps of a Lévy density beyond a threshold, on one side: their integrals and quantiles."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Real
from greekbench.capabilities.laws import LevyDensity
from greekbench.core.component import without_derivatives
from greekbench.core.objections import Cannot
from greekbench.core.quadrature import panels

#: The tables run over E = −log P(a jump is larger), from 0 to this.
DEPTH = 32.0
POINTS = 2**14


class Tail:
    """The jumps larger than `threshold`, upwards (side 1) or downwards (side −1)."""

    def __init__(self, model: LevyDensity, side: int, threshold: float) -> None:
        self.model, self.side, self.threshold = model, side, threshold
        self._plain = without_derivatives(model)
        if not np.isfinite(self._plain.strip()).all():
            raise Cannot("it needs jumps in both directions")
        self._end = threshold + 45 / abs(self._plain.strip()[side > 0])
        sizes, weights = map(np.ravel, panels(np.geomspace(threshold, self._end, 64), 10))
        masses = self.density(sizes) * weights
        #: ∫ q, ∫ |y| q and ∫ y² q beyond the threshold.
        self.rate, self.first, self.second = (jet.total(masses * sizes**k) for k in range(3))

    def density(self, sizes: Array) -> Real:
        return np.exp(self.model.log_levy_density(self.side, sizes))

    def _beyond(self, model: LevyDensity, edges: Array) -> Real:
        """∫ q from each edge but the last, on to the last."""
        nodes, weights = panels(edges, 3)
        pieces = jet.total(np.exp(model.log_levy_density(self.side, nodes)) * weights)
        return jet.linear(lambda a: np.cumsum(a[::-1])[::-1], pieces)

    @cached_property
    def sizes(self) -> Array:
        """The jump at each of the evenly spaced values of E."""
        edges = np.geomspace(self.threshold, self._end, POINTS)
        beyond = np.maximum(self._beyond(self._plain, edges), 1e-320)
        return np.interp(
            np.linspace(0, DEPTH, POINTS), np.log(beyond[0]) - np.log(beyond), edges[:-1]
        )

    def _moving(self, beyond: Real) -> Real:
        """Eq. (8): the sizes that keep `beyond` as it is."""
        return self.sizes + jet.change(beyond) / np.maximum(self._densities, 1e-300)

    @cached_property
    def _densities(self) -> Array:
        return np.exp(self._plain.log_levy_density(self.side, self.sizes))

    @cached_property
    def _rates_beyond(self) -> Real:
        return self._beyond(self.model, np.append(self.sizes, max(self._end, self.sizes[-1])))

    @cached_property
    def at_fixed_rate(self) -> Real:
        """Each jump keeps the rate of the jumps above it, so the threshold moves too: eq. (26)."""
        return self._moving(self._rates_beyond)

    @cached_property
    def at_fixed_threshold(self) -> Real:
        """Each jump keeps its quantile among the jumps above the threshold: eq. (38)."""
        return self._moving(self._rates_beyond * (jet.value_of(self.rate) / self.rate))

    @cached_property
    def log_densities(self) -> Real:
        return self.model.log_levy_density(self.side, self.sizes)


def position(exponentials: Array) -> tuple[Array, Array]:
    """Where standard exponential variates fall in a table: the point below, and the share."""
    scaled = np.minimum(exponentials * ((POINTS - 1) / DEPTH), POINTS - 1.001)
    below = scaled.astype(np.intp)
    return below, scaled - below


def read(table: Real, below: Array, share: Array) -> Real:
    def interpolate(column: Array) -> Array:
        column = np.broadcast_to(column, POINTS)
        return column.take(below) + share * np.diff(column).take(below)

    return jet.linear(interpolate, table)
