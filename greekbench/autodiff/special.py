"""Ratios that are 0/0 at a model's limit, in forms that keep their digits near it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import special

from greekbench.autodiff.choices import where
from greekbench.autodiff.number import Array, Real, value_of
from greekbench.autodiff.primitive import primitive


def polynomial(coefficients: Sequence[Real], x: Real) -> Real:
    """Σ cₖ·x^k by Horner's rule, for jets too."""
    result = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        result = result * x + coefficient
    return result


def _by_series_near_zero(x: Real, series: Sequence[float], formula: Callable[[Real], Real]) -> Real:
    small = np.abs(value_of(x)) < 0.01
    return where(small, polynomial(series, where(small, x, 0.0)), formula(where(small, 1.0, x)))


def log1p_remainder(x: Real) -> Real:
    """(x − log(1 + x)) / x², which is 1/2 at 0. x may be complex."""
    series = [(-1) ** k / (k + 2) for k in range(9)]
    return _by_series_near_zero(x, series, lambda y: (1 - special.log1p(y) / y) / y)


def log1p_ratio(x: Real) -> Real:
    """log(1 + x) / x, which is 1 at 0. x may be complex."""
    series = [(-1) ** k / (k + 1) for k in range(10)]
    return _by_series_near_zero(x, series, lambda y: special.log1p(y) / y)


@primitive
def exprel(x: Array) -> Iterator[Array]:
    """(e^x − 1)/x elementwise, accurate near 0, where it is 1. x may be complex.

    With it, (1 − e^−κt)/κ is t·exprel(−κt), which holds at κ = 0 too.

    >>> float(gb.jet.exprel(0.0))
    1.0
    """
    # The derivative of order n is ∫ tⁿ e^xt dt over [0, 1]: a series near 0, by parts elsewhere.
    small = np.abs(x) < 0.1
    near, far = np.where(small, x, 0), np.where(small, 1, x)
    by_parts = np.expm1(far) / far
    for n in range(3):
        if n:
            by_parts = (np.exp(far) - n * by_parts) / far
        series = [1 / (math.factorial(k) * (k + n + 1)) for k in range(10)]
        yield np.where(small, np.polynomial.polynomial.polyval(near, series), by_parts)[()]
