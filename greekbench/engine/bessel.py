"""Logs of Bessel functions, with derivatives in both the order and the argument."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy import special

from greekbench.autodiff.number import Array, Real, value_of
from greekbench.autodiff.primitive import primitive
from greekbench.engine.tables import spline_at

#: From this order on, Debye's expansion is exact to 1e-9, and SciPy's functions may overflow.
LARGE_ORDER = 50
#: So it is from this argument on. SciPy gives NaN from about 1e9.
LARGE_ARGUMENT = 1e4
STEP = 2e-4
#: The table of `log_ive` runs from log z = −REACH to REACH.
REACH = 45.0


def log_ive(order: Real, z: Real) -> Real:
    """log(I(z)·e^−z) for the modified Bessel function of the first kind, of one order above −1.

    SciPy takes microseconds for each value, so they are read from a table in log z.
    """
    if np.min(value_of(order)) >= LARGE_ORDER:
        return _debye(order, z, 1)

    def function(v: Array, log_z: Array) -> Array:
        inside = np.clip(log_z, -REACH, REACH)
        # Beyond the table the function is a straight line in log z.
        slope = np.where(log_z < 0, v, -0.5)
        return spline_at(_table_of_log_ive(float(v)), inside) + slope * (log_z - inside)

    return _differenced(order, np.log(z), function=function, h=STEP * (value_of(order) + 1))


@lru_cache(maxsize=64)
def _table_of_log_ive(v: float) -> Any:
    """A quintic spline, from the power series, SciPy's function and Debye's expansion in turn."""
    from scipy.interpolate import PPoly, make_interp_spline

    logs = np.linspace(-REACH - 1, REACH + 1, 6001)
    z = np.exp(logs)
    small, large = z < 1e-3, z >= LARGE_ARGUMENT
    values, middle, square = np.empty(len(z)), ~(small | large), z[small] ** 2
    series = np.log1p(square / (4 * (v + 1)) * (1 + square / (8 * (v + 2))))
    values[small] = v * (logs[small] - np.log(2)) - special.gammaln(v + 1) + series - z[small]
    values[middle] = np.log(special.ive(v, z[middle]))
    values[large] = value_of(_debye(v, z[large], 1))
    return PPoly.from_spline(make_interp_spline(logs, values, k=5))


def log_kve(order: Real, z: Real) -> Real:
    """log(K(z)·e^z) for the modified Bessel function of the second kind."""
    if np.min(value_of(order)) >= LARGE_ORDER or np.min(value_of(z)) >= LARGE_ARGUMENT:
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
