"""Simulate a Lévy model from tables of its increments' laws, found by transform inversion.

Each log return is uniform within the cells of a grid that stays put when parameters move, so its
score is the derivative of the log of its cell's mass. The masses come from the trapezoidal rule on
the Bromwich integral, along a line moved towards the tail in question to keep that tail accurate.
"""

from __future__ import annotations

from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from greekbench.core import jet
from greekbench.core.jet import Array, Jet, Real
from greekbench.core.source import Source
from greekbench.models.levy import LevyModel
from greekbench.models.scheme import ScoredScheme, UnfitError

#: The default spacing is the increment's standard deviation over this.
CELLS_PER_DEVIATION = 128
#: The grid leaves out tails of probability e to the minus this.
LOG_ODDS = 28.0
MAX_CELLS = 2**17
MAX_FREQUENCIES = 2**21


class InversionGrid(NamedTuple):
    """Where the law of an increment of X is tabulated, and where its transform is read."""

    origin: float  # the centre of the first cell
    spacing: float
    cells: int
    split: int  # cells from this one on use the upper tilt
    tilts: Array  # the real parts of the two lines of integration
    period: int  # the trapezoidal rule repeats after this many cells
    truncation: float | None

    @classmethod
    def fitted(
        cls, model: LevyModel, duration: float, truncation: float | None, spacing: float | None
    ) -> InversionGrid:
        (low, high), rates = model.tail_rates(duration, LOG_ODDS)
        if spacing is None:
            deviation = np.sqrt(model.log_variance() * duration)
            spacing = max(deviation / CELLS_PER_DEVIATION, (high - low) / (MAX_CELLS - 4))
        # One cell is centred on 0, where a pure jump law has its peak.
        first, last = int(np.floor(low / spacing)), int(np.ceil(high / spacing))
        cells = last - first + 1
        mean = duration * np.imag(model.exponent(1e-8j)) / 1e-8
        split = int(np.ceil(mean / spacing)) - first
        period = 2 ** int(np.ceil(np.log2(2.0 * cells)))
        return cls(first * spacing, spacing, cells, split, rates / 2, period, truncation)

    @property
    def centres(self) -> Array:
        return self.origin + self.spacing * np.arange(self.cells)

    @property
    def frequency_step(self) -> float:
        return 2 * np.pi / (self.period * self.spacing)

    @property
    def frequency_count(self) -> int:
        return int((self.truncation or 9 / self.spacing) / self.frequency_step) + 1

    def quadrature(self) -> tuple[Array, Array]:
        """The frequencies u ≥ 0 and their weights.

        A sharp cut makes a slowly decaying transform ring. Without a `truncation` the transform
        fades under a normal window instead, which blurs the law by one cell and keeps it positive.
        """
        frequencies = self.frequency_step * np.arange(self.frequency_count)
        weights = np.full(len(frequencies), self.frequency_step / np.pi)
        weights[0] /= 2
        if self.truncation is None:
            weights *= np.exp(-0.5 * (frequencies * self.spacing) ** 2)
        return frequencies, weights

    def refusal(self) -> str | None:
        if self.cells > MAX_CELLS:
            return f"the table would have {self.cells:,} cells (limit {MAX_CELLS:,}); raise spacing"
        if self.cells < 16:
            return f"the table would have only {self.cells} cells; lower spacing"
        if self.frequency_count > MAX_FREQUENCIES:
            return f"the transform would be read over {MAX_FREQUENCIES:,} times; lower truncation"
        if self.frequency_count < 16:
            return "the transform would be cut before it has begun to decay; raise truncation"
        return None


class Table:
    """The tabulated law of X(duration) + shift."""

    def __init__(self, model: LevyModel, duration: Real, shift: Real, grid: InversionGrid) -> None:
        self.grid = grid
        frequencies, weights = grid.quadrature()
        index = np.arange(grid.cells)
        masses: Real = 0.0
        for tilt, side in zip(grid.tilts, (index < grid.split, index >= grid.split), strict=True):
            s = tilt + 1j * frequencies
            location = shift - grid.origin
            # The transform is divided by its value at the tilt, and multiplied back per cell.
            scale = jet.value_of(duration * model.exponent(tilt) + tilt * location)
            transform = np.exp(duration * model.exponent(s) + s * location - scale)
            cell = 2 * np.sinh(s * grid.spacing / 2) / s
            undo = np.exp(np.where(side, scale - tilt * grid.spacing * index, -np.inf))
            masses = masses + jet.linear(self._sum_waves, transform * (cell * weights)) * undo
        # Ringing can make a mass negative. Such cells are dropped and the rest rescaled.
        kept = jet.value_of(masses) > 1e-30
        masses = masses * kept
        masses = masses / jet.total(masses)
        self._masses = masses
        self.masses = jet.value_of(masses)
        self.log_masses = np.log(masses + ~kept)

    def _sum_waves(self, amplitudes: Array) -> Array:
        period = self.grid.period
        folded = np.pad(amplitudes, (0, -len(amplitudes) % period)).reshape(-1, period).sum(axis=0)
        return np.fft.fft(folded).real[: self.grid.cells]

    @cached_property
    def _inverse(self) -> tuple[Array, Array, Array, Array]:
        tops = np.cumsum(self.masses)
        tops[np.flatnonzero(self.masses)[-1] :] = np.inf
        slots = 2 ** int(np.log2(max(4096, 2 * self.grid.cells)))
        guide = np.searchsorted(tops, np.arange(slots) / slots, side="right")
        slopes = self.grid.spacing / np.where(self.masses > 0, self.masses, 1.0)
        bottoms = np.concatenate([[0.0], tops[:-1]])
        return tops, guide, slopes, bottoms

    @cached_property
    def _bottoms(self) -> Real:
        return jet.linear(np.cumsum, self._masses) - self._masses

    def invert(self, uniforms: Array) -> tuple[Real, Array]:
        """The increments with these quantiles, and their cells.

        A guide table (Chen and Asau) finds nearly every cell without a search.
        """
        tops, guide, slopes, bottoms = self._inverse
        cells = guide.take((uniforms * len(guide)).astype(np.intp))
        missed = np.flatnonzero(uniforms >= tops.take(cells))
        cells[missed] = np.searchsorted(tops, uniforms[missed], side="right")
        within = (uniforms - bottoms.take(cells)) * slopes.take(cells)
        spacing = self.grid.spacing
        increments = cells * spacing + (self.grid.origin - spacing / 2) + within
        if isinstance(self._masses, Jet):
            # Eq. (8) of Glasserman and Liu: each increment keeps its quantile.
            share = (uniforms - jet.columns(self._bottoms, cells)) / jet.columns(
                self._masses, cells
            )
            increments = increments + spacing * jet.change(share)
        return increments, cells


class InversionState(NamedTuple):
    log_prices: Real  # (dates, paths)
    cells: list[Array]  # one (paths,) for each date


class Inversion(ScoredScheme):
    smooth_density = False

    def __init__(
        self,
        model: LevyModel,
        durations: Real,
        truncation: float | None = None,
        spacing: float | None = None,
    ) -> None:
        super().__init__(durations)
        self.model = model
        self.trend = np.log(model.spot) + jet.running_total(model.drift() * durations)
        plain = model.model_copy(update={name: jet.value_of(value) for name, value in model})
        self._lengths = jet.value_of(durations)[:, 0].tolist()
        self.grids = {
            length: InversionGrid.fitted(plain, length, truncation, spacing)
            for length in dict.fromkeys(self._lengths)
        }
        if reason := next(filter(None, (grid.refusal() for grid in self.grids.values())), None):
            raise UnfitError(reason)
        if truncation is None and spacing is None:
            shares = (grid.spacing**2 / length for length, grid in self.grids.items())
            self.distortion = 7 / 6 * max(shares) / plain.log_variance()

    def _tables(self, drift: Real, log_spot: Real) -> list[Table]:
        """One table per date. Equal intervals share one, but the first carries the spot."""
        shared: dict[float | None, Table] = {}
        keys = [
            length if i or not isinstance(log_spot, Jet) else None
            for i, length in enumerate(self._lengths)
        ]
        for i, key in enumerate(keys):
            if key not in shared:
                duration = jet.linear(itemgetter((i, 0)), self.durations)
                shift = jet.change(drift * duration + (0.0 if i else log_spot))
                shared[key] = Table(self.model, duration, shift, self.grids[self._lengths[i]])
        return [shared[key] for key in keys]

    @cached_property
    def _of_increments(self) -> list[Table]:
        return self._tables(0.0, 0.0)

    @cached_property
    def _of_returns(self) -> list[Table]:
        """With the grid held still while the drift and the spot move the law across it."""
        return self._tables(self.model.drift(), np.log(self.model.spot))

    def draw(self, source: Source, paths: int) -> Array:
        return source.uniforms(self.steps, paths)

    def state(self, draws: Array) -> InversionState:
        increments, cells = zip(*map(Table.invert, self._of_increments, draws), strict=True)
        return InversionState(jet.running_total(jet.stacked(increments)) + self.trend, list(cells))

    def prices(self, state: InversionState) -> Real:
        return np.exp(state.log_prices)

    def log_density(self, state: InversionState) -> Real:
        first, *rest = map(jet.columns, (t.log_masses for t in self._of_returns), state.cells)
        return sum(rest, first)

    def increment_log_density(self, x: Array) -> Real:
        table = self._of_increments[0]
        cells = np.rint((x - table.grid.origin) / table.grid.spacing).astype(int)
        return jet.columns(table.log_masses, np.clip(cells, 0, table.grid.cells - 1))

    def path_refusal(self, wrt: tuple[str, ...]) -> str | None:
        shifts = ("spot", "rate", "dividend", "strike", "barrier", "cash")
        if sum(name not in shifts for name in wrt) > 1:
            return "paths read from a table have no second derivative in the table's parameters"
        return None

    def score_caution(self, wrt: tuple[str, ...]) -> str | None:
        # A score of order k has a finite variance if the transform decays faster than u^−(k+1/2).
        length, grid = min(self.grids.items())
        near, far = (np.real(self.model.exponent(1j * u / grid.spacing)) for u in (10, 100))
        if wrt and length * (near - far) / np.log(10) < len(wrt) + 0.51:
            return (
                "the density of an increment is too sharply peaked for this score: its variance "
                "grows without bound as the spacing shrinks"
            )
        return None
