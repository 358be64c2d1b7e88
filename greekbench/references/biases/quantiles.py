"""What weighted sums of order statistics, and ratios of kernel sums, converge to."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from greekbench.autodiff.number import Array
from greekbench.core.quadrature import panels
from greekbench.core.quantity import Quantity
from greekbench.estimators.risk.shared.rank_weights import RankWeights
from greekbench.problems.risk import RiskProblem, RiskTarget
from greekbench.references.differences import sensitivity
from greekbench.references.exact import Exact
from greekbench.references.prices.measures import SCORES, distribution


def _tabulated(problem: RiskProblem, value: float | Array) -> Exact:
    return Exact(float(value), 1e-9 * distribution(problem).spread)


def weighted_quantiles(
    problem: RiskProblem, quantity: Quantity, levels: Array, weights: Array
) -> Exact:
    """The quantity of Σ weights·Q(levels)."""
    scores = special.ndtri(levels)
    return sensitivity(
        lambda moved: _tabulated(moved, weights @ distribution(moved).curve()(scores)),
        problem,
        quantity,
    )


def smoothed_quantile(problem: RiskProblem, quantity: Quantity, at: float, sd: float) -> Exact:
    """A derivative of the quantile of loss + sd·Z, at the level whose quantile is `at`.

    This is what a ratio of normal-kernel sums centred on `at` tends to.
    """
    base = distribution(problem)
    grid = np.linspace(-SCORES, SCORES, 2001)
    close = np.interp(at + sd * np.linspace(-10, 10, 21), base.curve()(grid), grid)

    def cdf_and_density(moved: RiskProblem, a: float, centre: float) -> tuple[float, float]:
        """The panels crowd around the score `centre`, where the kernel's step is."""
        edges = np.concatenate([np.linspace(-8, 8, 33), close - close[10] + centre])
        z, weights = map(np.ravel, panels(np.unique(edges), 8))
        weights = weights * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
        gaps = (a - distribution(moved).curve()(z)) / sd
        return weights @ special.ndtr(gaps), weights @ np.exp(-gaps * gaps / 2) / (
            sd * np.sqrt(2 * np.pi)
        )

    level, _ = cdf_and_density(problem, at, close[10])

    def quantile(moved: RiskProblem) -> Exact:
        a = float(distribution(moved).curve()(close[10:11])[0])
        for _ in range(5):
            cdf, density = cdf_and_density(moved, a, close[10])
            a -= (cdf - level) / density
        return _tabulated(moved, a)

    return sensitivity(quantile, problem, quantity)


def order_statistic_mean(target: RiskTarget, size: int) -> Exact:
    """The order statistic's level follows a beta law, over which the quantile is averaged."""
    rank = math.ceil(target.problem.measure.level * size - 1e-9)
    scores, weights = np.polynomial.hermite_e.hermegauss(16)
    levels = special.betaincinv(rank, size + 1 - rank, special.ndtr(scores))
    return weighted_quantiles(target.problem, target.quantity, levels, weights / weights.sum())


def weighted_ranks(problem: RiskProblem, quantity: Quantity, weights: RankWeights) -> Exact:
    """With each order statistic at its quantile, by Blom's rule."""
    ranks = weights.first + 1 + np.arange(len(weights.weights))
    levels = (ranks - 0.375) / (weights.size + 0.25)
    return weighted_quantiles(problem, quantity, levels, weights.weights)
