"""Derivatives of exact prices, by Richardson extrapolation of finite differences."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from greekbench.core.quantity import Quantity
from greekbench.core.stencil import stencil
from greekbench.problems.base import P
from greekbench.references.law import Exact, NoReferenceError

HALVINGS = 14
DEPTH = 4
#: A value whose estimated error is a larger share of its size than this is no reference.
ACCURACY = 3e-3


class InaccurateError(NoReferenceError):
    """A method exists, but its error at these parameters is too large."""


def sensitivity(price: Callable[[P], Exact], problem: P, quantity: Quantity) -> Exact:
    """The quantity, for any deterministic price function. Steps halve until the result settles."""
    if not quantity.wrt:
        return _require_accuracy(price(problem), 1e-6)
    steps, sides = {}, {}
    for name in quantity.wrt:
        steps[name], sides[name] = problem.room(name, problem.scale(name) / 16)
    power = 1 if any(sides.values()) else 2
    centre = price(problem)
    best = Exact(np.nan, np.inf)
    above: list[float] = []
    for halving in range(HALVINGS):
        legs = stencil(quantity.wrt, {name: h / 2**halving for name, h in steps.items()}, sides)
        values = [price(problem.shifted(dict(at))) if at else centre for at in legs]
        row = [sum(w * v.value for w, v in zip(legs.values(), values, strict=True))]
        rounding = sum(
            abs(w) * (v.error + 1e-15 * abs(v.value))
            for w, v in zip(legs.values(), values, strict=True)
        )
        for depth, earlier in enumerate(above[:DEPTH], start=1):
            row.append(row[-1] + (row[-1] - earlier) / (2 ** (power * depth) - 1))
            error = max(abs(row[-1] - row[-2]), abs(row[-1] - earlier)) + rounding
            if error < best.error:
                best = Exact(row[-1], error)
        above = row
        if halving >= 2 and best.error < max(1e-8 * abs(best.value), 4 * rounding):
            break
    size = (abs(centre.value) + 1e-6) / math.prod(map(problem.scale, quantity.wrt))
    _require_accuracy(best, size)
    return Exact(quantity.sign * best.value, best.error)


def _require_accuracy(exact: Exact, size: float) -> Exact:
    """`size` is what the value would be if it were not close to a zero."""
    if not exact.error <= ACCURACY * (abs(exact.value) + size):
        raise InaccurateError("the numerical method is not accurate enough at these parameters")
    return exact
