"""A law that is uniform within each cell of a grid, and how to draw from it."""

from __future__ import annotations

from functools import cached_property
from typing import Protocol

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.derivatives import moves
from greekbench.autodiff.number import Array, Real
from greekbench.capabilities.laws import LevyProcess
from greekbench.engine.tables import look_up


class CellGrid(Protocol):
    """Cells for the law of one increment of X, fitted to one model and duration."""

    @property
    def edges(self) -> Array: ...

    def masses(self, model: LevyProcess, duration: Real, shift: Real) -> Real:
        """The probability of each cell under X(duration) + shift. The arguments may hold jets."""

    def following(self, model: LevyProcess, duration: Real) -> Real:
        """How far the cells move with the parameters along a path: a jet whose value is 0."""

    def distortion(self, model: LevyProcess, duration: float) -> float:
        """Roughly the share by which the table overstates the variance."""


class TabulatedLaw:
    """The cells' masses may be jets, and so may `motion`, by which all the cells move."""

    def __init__(self, edges: Array, masses: Real, motion: Real = 0.0) -> None:
        self.edges, self._widths, self._motion = edges, np.diff(edges), motion
        # Ringing or rounding can make a mass negative. Such cells are dropped and the rest rescaled.
        kept = jet.value_of(masses) > 1e-30
        masses = masses * kept
        masses = masses / jet.total(masses)
        self._masses = masses
        self.masses = jet.value_of(masses)
        self.log_masses = np.log(masses + ~kept)

    @cached_property
    def _inverse(self) -> tuple[Array, Array, Array, Array]:
        tops = np.cumsum(self.masses)
        tops[np.flatnonzero(self.masses)[-1] :] = np.inf
        slots = 2 ** int(np.log2(max(4096, 4 * len(tops))))
        guide = np.searchsorted(tops, np.arange(slots) / slots, side="right")
        slopes = self._widths / np.where(self.masses > 0, self.masses, 1.0)
        bottoms = np.concatenate([[0.0], tops[:-1]])
        return tops, guide, slopes, bottoms

    @cached_property
    def _bottoms(self) -> Real:
        return jet.linear(np.cumsum, self._masses) - self._masses

    def invert(self, uniforms: Array) -> tuple[Real, Array]:
        """The increments with these quantiles, and their cells."""
        _, _, slopes, bottoms = self._inverse
        cells = self._cells_at(uniforms)
        increments: Real = look_up(self.edges, cells)
        increments = increments + (uniforms - look_up(bottoms, cells)) * look_up(slopes, cells)
        if moves(self._masses):
            # Eq. (8) of Glasserman and Liu: each increment keeps its quantile.
            below, mass = (jet.columns(x, cells) for x in (self._bottoms, self._masses))
            increments = increments + look_up(self._widths, cells) * jet.change(
                (uniforms - below) / mass
            )
        return (increments + self._motion if moves(self._motion) else increments), cells

    def _cells_at(self, uniforms: Array) -> Array:
        """A guide table (Chen and Asau) finds most cells without a search. A replay has its own."""
        tops, guide, _, _ = self._inverse
        if not isinstance(uniforms, np.ndarray):
            return np.searchsorted(tops, uniforms, side="right")
        cells = guide.take((uniforms * len(guide)).astype(np.intp))
        missed = np.flatnonzero(uniforms >= tops.take(cells))
        cells[missed] = np.searchsorted(tops, uniforms[missed], side="right")
        return cells

    def cells_of(self, x: Array) -> Array:
        return np.clip(np.searchsorted(self.edges, x) - 1, 0, len(self.masses) - 1)
