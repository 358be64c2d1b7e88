"""The exact expectation of the likelihood ratio estimator on a truncated inversion table.

The estimator is unbiased for the derivative of the price under the tabulated law. Here that law is
rebuilt on the same grid by summing the distribution function's series directly, and the price
under it is differenced.
"""

from __future__ import annotations

import numpy as np

from greekbench.core.jet import Array
from greekbench.core.quantity import Quantity
from greekbench.models.inversion import InversionGrid
from greekbench.models.levy import LevyModel
from greekbench.problems.pricing import Problem
from greekbench.references.differences import sensitivity
from greekbench.references.law import Exact, NoReferenceError

MAX_TERMS = 2**23


def tabulated(problem: Problem, quantity: Quantity, grid: InversionGrid) -> Exact:
    if len(problem.schedule) > 1 or problem.payoff.knock:
        raise NoReferenceError("the effect of the truncation is known for one date only")
    if grid.cells * grid.frequency_count > MAX_TERMS:
        raise NoReferenceError("the table is too large to rebuild by direct summation")
    frequencies, weights = grid.quadrature()
    assert isinstance(problem.model, LevyModel)
    centres = grid.centres + problem.model.drift() * problem.payoff.maturity
    returns = centres[:, None] + grid.spacing * np.array([-0.5, 0.5])
    edges = np.log(problem.model.spot) + returns
    lines = []
    for tilt, cells in zip(grid.tilts, np.split(returns, [grid.split]), strict=True):
        s = tilt + 1j * frequencies
        waves = (np.exp(-s * cells[:, :1]) - np.exp(-s * cells[:, 1:])) * weights / s
        lines.append((s, waves))

    def masses(moved: Problem) -> Array:
        assert isinstance(moved.model, LevyModel)
        horizon, one = np.array([moved.payoff.maturity]), np.ones(1)
        parts = []
        for s, waves in lines:
            cumulant = moved.model.cumulant(s, horizon, one) - s * np.log(problem.model.spot)
            parts.append((waves * np.exp(cumulant)).real.sum(axis=1))
        return np.concatenate(parts)

    kept = masses(problem) > 0

    def price(moved: Problem) -> Exact:
        payoff = moved.payoff
        cut = np.log(payoff.strike) if payoff.strike > 0 else -np.inf
        low, high = (np.maximum if payoff.side > 0 else np.minimum)(edges, max(cut, edges[0, 0])).T
        slope, intercept = payoff.line()
        averages = (slope * (np.exp(high) - np.exp(low)) + intercept * (high - low)) / grid.spacing
        law = masses(moved) * kept
        return Exact(float(moved.discount * (law * averages).sum() / law.sum()))

    return sensitivity(price, problem, quantity)
