"""Barriers by one-step survival: Glasserman and Staum, differentiated as by Alm and others.

Each watched step is drawn given that it survives, and the path is weighted by the chance of that.
The last step is integrated out. Nothing is left that jumps.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Array, Real
from greekbench.estimators.conditioning.conditional_price import (
    FAR,
    TINY,
    ConditionalPrice,
    expected_between,
)
from greekbench.problems.pricing import Problem
from greekbench.schemes.base import AffineScheme


def _larger(a: Real, b: Real) -> Real:
    first = jet.value_of(a) >= jet.value_of(b)
    return a * first + b * ~np.asarray(first)


def one_step_survival(problem: Problem, scheme: AffineScheme, normals: Array, given: Any) -> Real:
    """The discounted payoff, smoothed. A knock-in is the plain option less the knock-out."""
    assert problem.payoff.knock is not None
    knocked_out = _walk(problem, scheme, normals, given, watching=True)
    if problem.payoff.knock.endswith("out"):
        return knocked_out
    return _walk(problem, scheme, normals, given, watching=False) - knocked_out


def _walk(
    problem: Problem, scheme: AffineScheme, normals: Array, given: Any, watching: bool
) -> Real:
    payoff = problem.payoff
    assert payoff.knock is not None
    assert payoff.barrier is not None
    side = 1 if payoff.knock.startswith("down") else -1
    dates = scheme.dated(np.arange(scheme.steps))[: payoff.watched - problem.starts_at_zero]
    watched = set(dates.tolist()) if watching else set()
    weight: Real = 1.0
    if watching and problem.starts_at_zero:
        weight = float(side * jet.value_of(problem.model.spot - payoff.barrier) >= 0)

    # Each level is its value without noise, plus what is left of the earlier shocks.
    centres, (sds, decays) = scheme.levels(np.zeros(normals.shape), given), scheme.loadings(given)
    noise: Real = 0.0
    for step in range(scheme.steps):
        if decays is not None:
            noise = noise * jet.rows(decays, step)
        one = slice(step, step + 1)
        lines = ConditionalPrice(
            jet.rows(centres, one) + noise, jet.rows(sds, one), scheme.logarithmic
        )
        if step == scheme.steps - 1:
            break
        z = normals[step]
        if step in watched:
            alive = ndtr(-side * lines.crossing(payoff.barrier))
            weight = weight * alive
            # The floor matters only on paths whose weight is below it.
            z = -side * ndtri(alive * ndtr(-side * z) + TINY)
        noise = noise + jet.rows(sds, step) * z

    strike = lines.crossing(payoff.strike)
    low, high = (strike, FAR) if payoff.side > 0 else (-FAR, strike)
    if step in watched:
        edge = lines.crossing(payoff.barrier)
        low, high = (_larger(low, edge), high) if side > 0 else (low, -_larger(-high, -edge))
        high = _larger(high, low)
    return weight * expected_between(problem, lines, low, high)
