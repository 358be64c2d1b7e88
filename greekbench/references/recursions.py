"""Arithmetic averages and barriers under Lévy models, by recursion over the dates.

A law of log(A/spot) is held as a Fourier series on one wide interval. Adding an independent log
return multiplies the series by its transform. A smooth filter takes the place of a sharp cut, so a
singular density costs accuracy only close to its singularity. Each law is computed at two
resolutions, and their difference is the error reported.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from greekbench.core.jet import Array
from greekbench.models.levy import LevyModel
from greekbench.payoffs.base import Payoff
from greekbench.references.law import Law, Mass

POINTS_PER_DEVIATION = 64
MAX_POINTS = 2**16
#: The six pieces of the quintic B-spline, as polynomials in the position within a cell.
SPLINE = (
    np.array(
        [
            [1, -5, 10, -10, 5, -1],
            [26, -50, 20, 20, -20, 5],
            [66, 0, -60, 0, 30, -10],
            [26, 50, 20, -20, -20, 10],
            [1, 5, 10, 10, 5, -5],
            [0, 0, 0, 0, 0, 1],
        ]
    )
    / 120
)


class Lattice:
    """`coefficients[k]` is E[exp(−i u_k (x − low))] for the frequencies u_k of the interval."""

    def __init__(self, model: LevyModel, horizon: float, coarseness: int) -> None:
        (low, high), _ = model.tail_rates(horizon, 30.0)
        drift = model.drift() * horizon
        deviation = np.sqrt(model.log_variance() * horizon)
        self.low = min(low, 0) + min(drift, 0) - deviation
        self.length = max(high, 0) + max(drift, 0) + deviation - self.low
        wanted = POINTS_PER_DEVIATION * self.length / deviation
        self.size = min(2 ** int(np.ceil(np.log2(wanted))), MAX_POINTS) // coarseness
        self.spacing = self.length / self.size
        self.frequencies = 2 * np.pi / self.length * np.arange(self.size // 2 + 1)
        s = -1j * self.frequencies
        exponent = model.exponent(s) + model.drift() * s
        fade = -36 * (self.frequencies / self.frequencies[-1]) ** 10
        self.transform = cache(lambda duration: np.exp(duration * exponent + fade))

    def at_zero(self) -> Array:
        return np.exp(1j * self.frequencies * self.low)

    def mapped(self, coefficients: Array, function: Callable[[Array], Array]) -> Array:
        """The law of function(x).

        Each mass moves and is spread over six lattice points by a quintic B-spline, whose blur is
        then divided out.
        """
        points = self.low + self.spacing * np.arange(self.size)
        cells, within = np.divmod((function(points) - self.low) / self.spacing, 1)
        shares = SPLINE @ np.vander(within, 6, increasing=True).T * np.fft.irfft(coefficients)
        targets = (cells.astype(int) + np.arange(-2, 4)[:, None]) % self.size
        moved = np.bincount(targets.ravel(), shares.ravel(), self.size)
        return np.fft.rfft(moved) / np.sinc(np.arange(len(coefficients)) / self.size) ** 6

    def _integrals(self, rates: Array, start: float, end: float) -> Array:
        """∫ exp(rate·(x − low)) dx / length from start to end, within the interval."""
        a, b = np.clip(np.array([start, end]) - self.low, 0, self.length)
        safe = np.where(rates == 0, 1, rates)
        integrals = np.where(rates == 0, b - a, (np.exp(rates * b) - np.exp(rates * a)) / safe)
        return integrals / self.length

    def window(self, start: float, end: float) -> Array:
        """The indicator of [start, end] on a lattice twice as fine, where products do not alias."""
        frequencies = 2 * np.pi / self.length * np.arange(self.size + 1)
        return 2 * self.size * np.fft.irfft(self._integrals(-1j * frequencies, start, end))

    def restricted(self, coefficients: Array, window: Array) -> Array:
        return np.fft.rfft(np.fft.irfft(coefficients, len(window)) * window)[: len(coefficients)]

    def between(self, coefficients: Array, start: float, end: float) -> tuple[float, float]:
        """P(start < x < end) and E[e^x; start < x < end]."""
        frequencies, results = self.frequencies[: len(coefficients)], []
        for power in (0, 1):
            terms = coefficients * self._integrals(power + 1j * frequencies, start, max(start, end))
            results.append(float((2 * terms.real.sum() - terms[0].real) * np.exp(power * self.low)))
        return results[0], results[1]


def _trimmed(coefficients: Array) -> Array:
    return coefficients[: np.max(np.flatnonzero(np.abs(coefficients) > 1e-15), initial=0) + 1]


class SeriesLaw(NamedTuple):
    spot: float
    series: list[tuple[Lattice, Array]]  # fine, then coarse
    alive: tuple[float, float] = (-np.inf, np.inf)
    mean: float | None = None

    def whole(self) -> Mass:
        return self.below(np.inf) if self.mean is None else Mass(1.0, self.mean)

    def below(self, level: float) -> Mass:
        if level <= 0:
            return Mass(0.0, 0.0)
        end = min(np.log(level / self.spot), self.alive[1])
        fine, coarse = (lattice.between(c, self.alive[0], end) for lattice, c in self.series)
        return Mass(fine[0], self.spot * fine[1], float(np.abs(np.subtract(fine, coarse)).max()))


class WithSpot(NamedTuple):
    """The law of fixed + share·A: an average that includes time 0."""

    later: Law
    fixed: float
    share: float

    def _of(self, mass: Mass) -> Mass:
        return mass._replace(
            expectation=self.fixed * mass.probability + self.share * mass.expectation
        )

    def whole(self) -> Mass:
        return self._of(self.later.whole())

    def below(self, level: float) -> Mass:
        return self._of(self.later.below((level - self.fixed) / self.share))


def arithmetic_average(model: LevyModel, durations: Array) -> Law:
    """Carverhill and Clewlow's recursion, from the last date back.

    If R is the log of the average of the last k prices over the price before them, one more date
    turns it into Z + log((1 + k·e^R) / (k + 1)), where Z is that date's log return.
    """
    if durations[0] == 0:
        n = len(durations)
        return WithSpot(arithmetic_average(model, durations[1:]), model.spot / n, 1 - 1 / n)
    series = []
    for coarseness in (1, 2):
        lattice = Lattice(model, durations.sum(), coarseness)
        coefficients = lattice.at_zero() * lattice.transform(durations[-1])
        for k, duration in enumerate(durations[-2::-1], start=1):

            def absorb(r: Array, k: int = k) -> Array:
                return np.logaddexp(0, r + np.log(k)) - np.log(k + 1)

            coefficients = lattice.mapped(coefficients, absorb) * lattice.transform(duration)
        series.append((lattice, _trimmed(coefficients)))
    growth = np.exp((model.rate - model.dividend) * np.cumsum(durations))
    return SeriesLaw(model.spot, series, mean=model.spot * growth.mean())


def surviving(model: LevyModel, payoff: Payoff, durations: Array) -> SeriesLaw:
    """The law of the final price, on the paths that stay clear of the barrier on every date."""
    assert payoff.knock is not None
    assert payoff.barrier is not None
    edge = np.log(payoff.barrier / model.spot) if payoff.barrier > 0 else -np.inf
    alive = (edge, np.inf) if payoff.knock.startswith("down") else (-np.inf, edge)
    series = []
    for coarseness in (1, 2):
        lattice = Lattice(model, durations.sum(), coarseness)
        window, coefficients = lattice.window(*alive), lattice.at_zero()
        for duration in durations[:-1]:
            if duration:
                coefficients = lattice.restricted(
                    coefficients * lattice.transform(duration), window
                )
            elif not alive[0] <= 0 <= alive[1]:
                coefficients = 0 * coefficients
        series.append((lattice, _trimmed(coefficients * lattice.transform(durations[-1]))))
    watches_maturity = payoff.watched == len(durations)
    return SeriesLaw(model.spot, series, alive if watches_maturity else (-np.inf, np.inf))
