"""Barriers by one-step survival.

Each watched step is drawn given that it survives, and the path is weighted by the chance of that.
The last step is integrated out. Nothing is left that jumps, so path derivatives are unbiased.

Source: Alm, Harrach, Harrach and Keller (2013), "A Monte Carlo pricing algorithm for autocallables
that allows for stable differentiation", Journal of Computational Finance 17(1), who build on
Glasserman and Staum.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Real
from greekbench.capabilities.paths import AffineSteps
from greekbench.estimators.conditioning.conditional_price import TINY, ConditionalPrice
from greekbench.problems.pricing import Problem


def one_step_survival(problem: Problem, scheme: AffineSteps, normals: Array, given: Any) -> Real:
    """The discounted payoff, smoothed. A knock-in is the plain option less the knock-out."""
    barrier = problem.parts.barrier
    assert barrier is not None
    knocked_out = _walk(problem, scheme, normals, given, watching=True)
    if not barrier.knocks_in:
        return knocked_out
    return _walk(problem, scheme, normals, given, watching=False) - knocked_out


def _walk(
    problem: Problem, scheme: AffineSteps, normals: Array, given: Any, watching: bool
) -> Real:
    """Go through the steps in order. Unless `watching`, the barrier is ignored."""
    assert problem.standard is not None
    _, pays, barrier = problem.standard
    assert barrier is not None
    side = barrier.side
    dates = jet.value_of(scheme.dated(np.arange(scheme.steps)))[
        : barrier.dates - problem.starts_at_zero
    ]
    watched = set(dates.tolist()) if watching else set()
    weight: Real = 1.0
    if watching and problem.starts_at_zero:
        weight = float(not barrier.is_hit_by(problem.model.spot))

    # Each level is its value without noise, plus what is left of the earlier shocks.
    centres, (sds, decays) = scheme.levels(np.zeros(normals.shape), given), scheme.loadings(given)
    noise: Real = 0.0
    for step in range(scheme.steps):
        if decays is not None:
            noise = noise * jet.rows(decays, step)
        one = slice(step, step + 1)
        price = ConditionalPrice(
            jet.rows(centres, one) + noise, jet.rows(sds, one), scheme.logarithmic
        )
        if step == scheme.steps - 1:
            break
        z = normals[step]
        if step in watched:
            alive = ndtr(-side * price.crossing(barrier.level))
            weight = weight * alive
            # The floor matters only on paths whose weight is below it.
            z = -side * ndtri(alive * ndtr(-side * z) + TINY)
        noise = noise + jet.rows(sds, step) * z

    low, high = price.exercise_range(pays)
    if step in watched:
        edge = price.crossing(barrier.level)
        low, high = (jet.maximum(low, edge), high) if side > 0 else (low, jet.minimum(high, edge))
        high = jet.maximum(high, low)
    return weight * (problem.discount * price.expected(pays, low, high))
