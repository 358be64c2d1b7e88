"""Gamma variates that follow their shape parameter.

They are drawn by NumPy's fast rejection method, which has no smooth dependence on the shape. When
the shape moves, each variate moves so as to keep its quantile, as if it had been drawn by
inversion. The derivative of that map is eq. (8) of Glasserman and Liu.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from greekbench.core.jet import Array, Jet, Real, value_of

#: Small shapes give variates that underflow. Below this they are zero for every purpose.
FLOOR = 1e-100


class GammaDraws(NamedTuple):
    shapes: Array  # (steps, 1)
    values: Array  # (steps, paths), of unit scale

    @classmethod
    def draw(cls, source: np.random.Generator, shapes: Array, paths: int) -> GammaDraws:
        distinct, size = set(shapes[:, 0].tolist()), (len(shapes), paths)
        if len(distinct) > 1:
            return cls(shapes, source.standard_gamma(shapes, size))
        (shape,) = distinct
        if shape not in (1, 2, 3, 4):
            return cls(shapes, source.standard_gamma(shape, size))
        # A small whole shape is a sum of exponentials, which takes a third of the time.
        product = source.random(size)
        for _ in range(int(shape) - 1):
            product *= source.random(size)
        np.maximum(product, FLOOR, out=product)
        return cls(shapes, np.negative(np.log(product, out=product), out=product))

    def at(self, shapes: Real) -> Real:
        """The variates of the same quantiles under other shapes."""
        targets = value_of(shapes)
        values = self.values
        if targets.tobytes() != self.shapes.tobytes():
            values = np.exp(_by_row(_log_quantile_map, values, self.shapes, targets))
        if not isinstance(shapes, Jet):
            return values
        values = np.maximum(values, FLOOR)
        slope = _by_row(_log_slope, values, targets)
        return shapes.chain(
            values,
            values * slope,
            lambda: values * (slope * slope + _by_row(_log_curvature, values, targets)),
        )


Curve = Callable[[Array], Array]


def _by_row(table: Callable[..., Curve], values: Array, *shapes: Array) -> Array:
    logs = np.log(np.maximum(values, FLOOR))
    settings = np.hstack(shapes).tolist()
    return np.array([table(*setting)(row) for setting, row in zip(settings, logs, strict=True)])


def _nodes(shape: float) -> Array:
    """Logs of variates, from the floor or the 1e-19 quantile up to the 1 − 1e-19 quantile."""
    low = np.log(max(special.gammaincinv(shape, 1e-19), FLOOR))
    high = np.log(special.gammainccinv(shape, 1e-19))
    # Far below 1 the map is a straight line, so the nodes crowd towards the top.
    return high - np.expm1(np.linspace(np.log1p(high - low), 0, 600))


def _mapped(shape: float, target: float, logs: Array) -> Array:
    lower, upper = special.gammainc(shape, np.exp(logs)), special.gammaincc(shape, np.exp(logs))
    variates = np.where(
        lower < 0.5, special.gammaincinv(target, lower), special.gammainccinv(target, upper)
    )
    # Near zero the distribution function is x^shape / Γ(shape + 1).
    tiny = (np.log(lower) + special.gammaln(target + 1)) / target
    return np.where(tiny < -40, tiny, np.log(np.maximum(variates, FLOOR)))


def _tabulate(shape: float, weights: dict[float, float]) -> Curve:
    """A spline through Σ weight · log(variate under the shape `target`)."""
    from scipy.interpolate import CubicSpline

    nodes = _nodes(shape)
    return CubicSpline(nodes, sum(w * _mapped(shape, k, nodes) for k, w in weights.items()))


@lru_cache(maxsize=256)
def _log_quantile_map(shape: float, target: float) -> Curve:
    return _tabulate(shape, {target: 1.0})


@lru_cache(maxsize=256)
def _log_slope(shape: float) -> Curve:
    h = 1e-4 * shape
    return _tabulate(shape, {shape + h: 0.5 / h, shape - h: -0.5 / h})


@lru_cache(maxsize=256)
def _log_curvature(shape: float) -> Curve:
    h = 1e-3 * shape
    return _tabulate(shape, {shape + h: 1 / h**2, shape: -2 / h**2, shape - h: 1 / h**2})
