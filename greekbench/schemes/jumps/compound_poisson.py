"""Compound Poisson approximations to a pure jump model: section 5 of Glasserman and Liu.

Jumps below ε are dropped, or under `pw2` replaced by uniform ones. A drift c keeps the mean, and a
Brownian term may make up the variance. The martingale correction stays that of the exact model.
The methods simulate the same law, and differ in how it follows a parameter.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Array, Real
from greekbench.engine.source import Source
from greekbench.models.base.levy import JumpModel
from greekbench.schemes.base import Scheme, UnfitError
from greekbench.schemes.jumps.tail import Tail, position, read

MAX_JUMPS = 10_000

JumpMethodName = Literal["pw1", "pw2", "pw_lrm", "lrm"]


class Truncation(NamedTuple):
    epsilon: float
    method: JumpMethodName
    normal: bool
    density: float  # g, of the jumps below ε; 0 except under pw2


class Arrivals(NamedTuple):
    """Jumps of one kind, over a whole block."""

    slots: Array  # date·paths + path
    variates: Array


class JumpDraws(NamedTuple):
    paths: int
    tails: list[Arrivals]
    small: Arrivals
    normals: Array | None


class WeightedPaths(NamedTuple):
    log_prices: Real
    log_weight: Real  # the log density of whatever the method holds still


class CompoundPoisson(Scheme):
    def __init__(self, model: JumpModel, durations: Real, truncation: Truncation) -> None:
        super().__init__(durations)
        self.truncation, self.log_spot = truncation, np.log(model.spot)
        epsilon, _, normal, g = truncation
        self.tails = [Tail(model, side, epsilon) for side in (1, -1)]
        rate = sum(jet.value_of(tail.rate) for tail in self.tails) + 2 * g * epsilon
        jumps = rate * jet.value_of(durations).sum()
        if not jumps <= MAX_JUMPS:
            raise UnfitError(f"ε gives {jumps:.3g} jumps per path, over the limit of {MAX_JUMPS:,}")
        self.width = self.steps + int(jumps)

        edges = [float(jet.value_of(tail.density(np.array(epsilon)))) for tail in self.tails]
        moves = self._threshold_moves(edges)
        mean, variance = model.moment_rates()
        for tail, edge, move in zip(self.tails, edges, moves, strict=True):
            mean = mean - tail.side * (tail.first - epsilon * edge * move)
            variance = variance - tail.second + epsilon**2 * (edge - g) * move
        variance = variance - 2 * g * epsilon**3 / 3
        if normal and not jet.value_of(variance) > 0:
            room = g + 1.5 * jet.value_of(variance) / epsilon**3
            raise UnfitError(
                "the Brownian term would have a negative variance"
                + (f"; density must be below {room:.4g} at this ε" if g else "; raise ε")
            )
        self.means = (model.drift() + mean) * durations
        self.spreads = np.sqrt(variance * durations) if normal else 0.0
        # A small jump keeps the rate of the jumps above it: the last line of eq. (34).
        self.small_move = (
            (jet.change(self.tails[0].rate) + (g - edges[0]) * moves[0]) / g if g else 0.0
        )

    def _threshold_moves(self, edges: list[float]) -> list[Real]:
        """The change of each threshold: eq. (26) or (32), or none."""
        _, method, _, g = self.truncation
        changes = [jet.change(tail.rate) for tail in self.tails]
        if method == "pw1":
            return [change / max(edge, 1e-300) for change, edge in zip(changes, edges, strict=True)]
        if method != "pw2":
            return [0.0, 0.0]
        if abs(sum(edges) - 2 * g) < 0.01 * sum(edges):
            raise UnfitError(
                f"eq. (32) is singular: density is within 1% of {sum(edges) / 2:.4g}, the mean of "
                "the Lévy density at ±ε; change density or ε"
            )
        return [sum(changes) / (sum(edges) - 2 * g)] * 2

    def draw(self, source: Source, paths: int) -> JumpDraws:
        generator = source.generator

        def slots(rate: float) -> Array:
            # Independent Poisson counts are one total, shared out among the paths at random.
            counts = generator.poisson(rate * paths * self.durations[:, 0])
            return np.repeat(np.arange(self.steps) * paths, counts) + generator.integers(
                paths, size=counts.sum()
            )

        epsilon, _, normal, g = self.truncation
        tails = [
            Arrivals(at := slots(t.rate), generator.standard_exponential(len(at)))
            for t in self.tails
        ]
        small = Arrivals(
            at := slots(2 * g * epsilon), generator.uniform(-epsilon, epsilon, len(at))
        )
        normals = source.path_normals(self.durations, paths) if normal else None
        return JumpDraws(paths, tails, small, normals)

    def state(self, draws: JumpDraws) -> WeightedPaths:
        shape, method = (self.steps, draws.paths), self.truncation.method

        def summed(slots: Array, values: Real = None) -> Real:
            """The total, or without values the count, in each interval of each path."""
            return jet.linear(
                lambda a: np.bincount(slots, a, shape[0] * shape[1]).reshape(shape), values
            )

        jumps: Real = 0.0
        log_weight: Real = np.zeros((self.steps, 1))
        for tail, (slots, exponentials) in zip(self.tails, draws.tails, strict=True):
            at = position(exponentials)
            if method in ("pw1", "pw2"):
                jumps = jumps + tail.side * summed(slots, read(tail.at_fixed_rate, *at))
                continue
            counts = summed(slots)
            if method == "pw_lrm":  # eq. (38)
                jumps = jumps + tail.side * summed(slots, read(tail.at_fixed_threshold, *at))
                log_weight = log_weight + counts * np.log(tail.rate + 1e-300)
            else:  # eq. (39)
                jumps = jumps + tail.side * summed(slots, read(tail.sizes, *at))
                log_weight = log_weight + summed(slots, read(tail.log_densities, *at))
            log_weight = log_weight + counts * np.log(self.durations) - tail.rate * self.durations
        if self.truncation.density:
            jumps = jumps + summed(*draws.small) + self.small_move * summed(draws.small.slots)

        start, rest = self.log_spot, self.means
        if draws.normals is not None:
            rest = rest + self.spreads * draws.normals
            if method == "lrm":  # eq. (40), with the spot in the first interval
                first = (np.arange(self.steps) == 0)[:, None]
                start, rest = jet.value_of(start), jet.value_of(rest)
                z = (rest - self.means - first * jet.change(self.log_spot)) / self.spreads
                log_weight = log_weight - 0.5 * (z * z) - np.log(self.spreads)
        return WeightedPaths(start + jet.running_total(jumps + rest), jet.total(log_weight))

    def prices(self, state: WeightedPaths) -> Real:
        return np.exp(state.log_prices)
