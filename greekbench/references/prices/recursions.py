"""Averages and barriers for independent log returns, by recursion over the dates.

Each law is computed at two resolutions, and their difference is the error reported. The path without
a jump, where there is one, is an atom: it is taken out of the series and counted exactly.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from greekbench.autodiff.number import Array
from greekbench.models.base.model import remaining
from greekbench.payoffs.parts.composition import StandardOption
from greekbench.payoffs.parts.knocks import Barrier
from greekbench.references.exact import NoReferenceError
from greekbench.references.prices.lattice import Lattice, LogReturns, StepTransform
from greekbench.references.prices.law import Law, Mass


def _trimmed(coefficients: Array) -> Array:
    return coefficients[: np.max(np.flatnonzero(np.abs(coefficients) > 1e-15), initial=0) + 1]


class SeriesLaw(NamedTuple):
    spot: float
    series: list[tuple[Lattice, Array]]  # fine, then coarse
    alive: tuple[float, float] = (-np.inf, np.inf)
    mean: float | None = None
    atom: tuple[float, float] = (0.0, 0.0)  # its probability and its log return

    def whole(self) -> Mass:
        return self.below(np.inf) if self.mean is None else Mass(1.0, self.mean)

    def below(self, level: float) -> Mass:
        if level <= 0:
            return Mass(0.0, 0.0)
        end = min(np.log(level / self.spot), self.alive[1])
        fine, coarse = (lattice.between(c, self.alive[0], end) for lattice, c in self.series)
        # Both resolutions would split an atom at `end` evenly, but they differ in its density.
        peak, flatter = (lattice.density(c, end) for lattice, c in self.series)
        (gap, moment_gap), spacing = np.subtract(fine, coarse), self.series[0][0].spacing
        atom, strike = abs(peak - flatter) * spacing, level if level < np.inf else 0.0
        kink_error = abs(self.spot * moment_gap - strike * gap) + atom * strike * spacing
        still = self.atom[0] * (self.alive[0] < self.atom[1] < end)
        moment = fine[1] + still * np.exp(self.atom[1])
        return Mass(fine[0] + still, self.spot * moment, abs(gap) + atom, kink_error)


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


class KnockedIn(NamedTuple):
    plain: Law
    survivors: Law

    def whole(self) -> Mass:
        return self.plain.whole().without(self.survivors.whole())

    def below(self, level: float) -> Mass:
        return self.plain.below(level).without(self.survivors.below(level))


def by_recursion(returns: LogReturns, option: StandardOption, durations: Array) -> Law:
    """The law of the option's underlying, on the paths where it is alive."""
    watches, _, barrier = option
    if barrier is None:
        dates = durations if watches.averaged else durations.sum(keepdims=True)
        return _average(returns, dates, geometric=not watches.is_linear(logarithmic=False))
    if watches.averaged:
        raise NoReferenceError("no exact method covers an average with a barrier")
    survivors = _surviving(returns, barrier, durations)
    if not barrier.knocks_in:
        return survivors
    return KnockedIn(_average(returns, durations.sum(keepdims=True), geometric=False), survivors)


def _series(
    returns: LogReturns,
    durations: Array,
    recursion: Callable[[Lattice, StepTransform], Array],
    shortest: float = np.inf,
) -> list[tuple[Lattice, Array]]:
    """The recursion's result at both resolutions, less the path without a jump."""
    series = []
    for coarseness in (1, 2):
        lattice = Lattice(returns, durations.sum(), coarseness, shortest)
        coefficients = recursion(lattice, lattice.transform)
        if still := returns.stillness():
            line = lattice.line(still[0], still[1] + float(returns.model.drift()))
            coefficients = coefficients - recursion(lattice, line)
        series.append((lattice, _trimmed(coefficients)))
    return series


def _still_path(returns: LogReturns, durations: Array) -> tuple[float, Array]:
    """The probability of no jump at all, and the log return to each date on that path."""
    rate, slope = returns.stillness() or (np.inf, 0.0)
    probability = np.exp(-rate * durations.sum()) if rate < np.inf else 0.0
    return probability, (slope + float(returns.model.drift())) * np.cumsum(durations)


def _average(returns: LogReturns, durations: Array, geometric: bool) -> Law:
    """Carverhill and Clewlow's recursion, from the last date back.

    If R is the log of the average of the last k prices over the price before them, one more date
    turns it into Z + log((1 + k·e^R) / (k + 1)), where Z is that date's log return. For a
    geometric average the last term is k·R / (k + 1).
    """
    model, n = returns.model, len(durations)
    if durations[0] == 0 and not geometric:
        return WithSpot(_average(returns, durations[1:], False), model.spot / n, 1 - 1 / n)

    def recursion(lattice: Lattice, transform: StepTransform) -> Array:
        coefficients = lattice.at_zero() * transform(durations[-1])
        for k, duration in enumerate(durations[-2::-1], start=1):

            def absorb(r: Array, k: int = k) -> Array:
                return (
                    k * r / (k + 1) if geometric else np.logaddexp(0, r + np.log(k)) - np.log(k + 1)
                )

            coefficients = lattice.mapped(coefficients, absorb) * transform(duration)
        return coefficients

    probability, path = _still_path(returns, durations)
    atom = probability, path.mean() if geometric else np.log(np.exp(path).mean())
    if geometric:
        rates = [returns.exponent(w) + model.drift() * w for w in remaining(np.full(n, 1 / n))]
        growth = np.exp(durations @ rates)
    else:
        growth = np.exp((returns.exponent(1.0) + model.drift()) * np.cumsum(durations)).mean()
    return SeriesLaw(
        model.spot, _series(returns, durations, recursion), mean=model.spot * growth, atom=atom
    )


def _surviving(returns: LogReturns, barrier: Barrier, durations: Array) -> SeriesLaw:
    """The law of the final price, on the paths that stay clear of the barrier on every date."""
    spot = returns.model.spot
    edge = np.log(barrier.level / spot) if barrier.level > 0 else -np.inf
    alive = (edge, np.inf) if barrier.side > 0 else (-np.inf, edge)

    def recursion(lattice: Lattice, transform: StepTransform) -> Array:
        window, coefficients = lattice.window(*alive), lattice.at_zero()
        for duration in durations[:-1]:
            if duration:
                coefficients = lattice.restricted(coefficients * transform(duration), window)
            elif not alive[0] <= 0 <= alive[1]:
                coefficients = 0 * coefficients
        return coefficients * transform(durations[-1])

    series = _series(returns, durations, recursion, durations[durations > 0].min())
    probability, path = _still_path(returns, durations)
    probability *= np.all((alive[0] <= path[:-1]) & (path[:-1] <= alive[1]))
    at_maturity = alive if barrier.dates == len(durations) else (-np.inf, np.inf)
    return SeriesLaw(spot, series, at_maturity, atom=(probability, path[-1]))
