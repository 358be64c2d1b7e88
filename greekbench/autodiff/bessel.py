"""Logs of Bessel functions, with derivatives in both the order and the argument."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from greekbench.autodiff.number import Array, Real, value_of
from greekbench.autodiff.primitive import primitive

#: From this order on, Debye's expansion is exact to 1e-9, and SciPy's functions may overflow.
LARGE_ORDER = 50
#: So it is from this argument on. SciPy gives NaN from about 1e9.
LARGE_ARGUMENT = 1e4
STEP = 2e-4


def log_ive(order: Real, z: Real) -> Real:
    """log(I(z)·e^−z) for the modified Bessel function of the first kind, of order above −1."""
    if _is_large(order, z):
        return _debye(order, z, 1)

    def function(v: Array, log_z: Array) -> Array:
        z = np.exp(log_z)
        if z.max() < 1e8:
            return np.log(special.ive(v, z))
        return np.where(z < 1e8, np.log(special.ive(v, np.minimum(z, 1e8))), _debye(v, z, 1))

    return _differenced(order, np.log(z), function=function, h=STEP * (value_of(order) + 1))


def log_kve(order: Real, z: Real) -> Real:
    """log(K(z)·e^z) for the modified Bessel function of the second kind."""
    if _is_large(order, z):
        return _debye(order, z, -1) + np.log(np.pi)

    def function(v: Array, log_z: Array) -> Array:
        z = np.exp(log_z)
        logs = np.log(special.kve(v, z))
        if np.isfinite(logs).all():
            return logs
        near_zero = special.gammaln(v) + (v - 1) * np.log(2) - v * log_z + z
        return np.where(np.isfinite(logs), logs, near_zero)

    return _differenced(
        order, np.log(z), function=function, h=STEP * np.maximum(value_of(order), 1)
    )


def _is_large(order: Real, z: Real) -> bool:
    return bool(np.min(value_of(order)) >= LARGE_ORDER or np.min(value_of(z)) >= LARGE_ARGUMENT)


def _debye(v: Real, z: Real, sign: int) -> Real:
    """Debye's expansion of log I (sign 1) or log K (sign −1), scaled as above.

    Jets pass through it. Differences would not do: its terms grow with the order, and cancel.
    """
    root = np.sqrt(v * v + z * z)
    p2 = v * v / (root * root)
    u1 = (3 - 5 * p2) / (24 * root)
    u2 = (81 + p2 * (385 * p2 - 462)) / (1152 * root**2)
    u3 = (30375 - p2 * (369603 - p2 * (765765 - 425425 * p2))) / (414720 * root**3)
    excess = v * v / (root + z)  # root − z
    exponent = excess - v * special.log1p((v + excess) / z)
    return sign * exponent - np.log(2 * np.pi * root) / 2 + special.log1p(sign * (u1 + u3) + u2)


@primitive
def _differenced(
    x: Array, y: Array, *, function: Callable[[Array, Array], Array], h: Array
) -> Iterator[Any]:
    """A smooth function, with partial derivatives by central differences: of h in x, STEP in y."""

    @cache
    def at(i: int, j: int) -> Array:
        return function(x + i * h, y + j * STEP)

    # Each derivative is a function of the changes, so only those that a jet needs are evaluated.
    def mixed(dx: Array, dy: Array) -> Array:
        return dx * dy * ((at(1, 1) - at(1, -1) - at(-1, 1) + at(-1, -1)) / (4 * h * STEP))

    yield at(0, 0)
    yield (
        lambda dx: dx * ((at(1, 0) - at(-1, 0)) / (2 * h)),
        lambda dy: dy * ((at(0, 1) - at(0, -1)) / (2 * STEP)),
    )
    yield (
        (lambda a, b: a * b * ((at(1, 0) - 2 * at(0, 0) + at(-1, 0)) / h**2), mixed),
        (mixed, lambda a, b: a * b * ((at(0, 1) - 2 * at(0, 0) + at(0, -1)) / STEP**2)),
    )
