"""Exact expectations of the estimators that smooth or ignore the payoff's step."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from greekbench.core.quantity import Quantity
from greekbench.problem import Problem
from greekbench.references.differences import sensitivity
from greekbench.references.law import Exact, NoReferenceError
from greekbench.references.prices import expected_line


def _normal_average(value: Callable[[float], Exact], sd: float, nodes: int) -> Exact:
    offsets, weights = np.polynomial.hermite_e.hermegauss(nodes)
    values = np.array([value(sd * offset) for offset in offsets])
    return Exact(*map(float, (weights[:, None] * values).sum(axis=0) / weights.sum()))


def _refined(value: Callable[[int], Exact]) -> Exact:
    """Double the number of quadrature nodes until the value settles."""
    coarse = value(3)
    for nodes in (6, 12, 24, 48, 96):
        fine = value(nodes)
        change = abs(fine.value - coarse.value)
        if change < 1e-7 * abs(fine.value) + fine.error:
            break
        coarse = fine
    return Exact(fine.value, fine.error + change)


def _require_one_step(problem: Problem) -> None:
    if problem.payoff.knock:
        raise NoReferenceError("the effect of the steps at a barrier is not known exactly")


@lru_cache(maxsize=1024)
def smoothed(problem: Problem, quantity: Quantity, sd: float) -> Exact:
    """The quantity of g·Φ(h/sd), which is g·1{h ≥ U} for an independent normal U."""
    _require_one_step(problem)

    def with_nodes(nodes: int) -> Exact:
        def price(moved: Problem) -> Exact:
            return _normal_average(
                lambda u: expected_line(moved, moved.payoff.line(), u), sd, nodes
            )

        return sensitivity(price, problem, quantity)

    return _refined(with_nodes)


@lru_cache(maxsize=1024)
def step_ignored(problem: Problem, quantity: Quantity, offset: float = 0.0) -> Exact:
    """E[∂g·1{h ≥ offset}] for a first derivative: what is left if the step is held still.

    Write the amount as a part that vanishes at the step, and its height there. The first part is
    continuous, so its derivative is the true one. The second is differentiated on a fixed event.
    """
    _require_one_step(problem)
    probability = expected_line(replace(problem, discounted=False), (0.0, 1.0), offset).value

    def price(moved: Problem) -> Exact:
        slope, intercept = moved.payoff.line()
        level = moved.payoff.strike + moved.payoff.side * offset
        continuous = expected_line(moved, (slope, -slope * level), offset)
        height = moved.discount * (slope * level + intercept)
        return Exact(continuous.value + height * probability, continuous.error)

    return sensitivity(price, problem, quantity)
