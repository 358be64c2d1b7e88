"""Gamma and inverse Gaussian variates that follow their shape parameter.

They are drawn by fast methods that have no smooth dependence on the shape. When the shape moves,
each variate moves so as to keep its quantile, as if it had been drawn by inversion. The derivative
of that map is eq. (8) of Glasserman and Liu.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy import special

from greekbench.autodiff.jet import Array, Jet, Real, value_of
from greekbench.autodiff.special import polynomial
from greekbench.engine.source import Source

#: Small shapes give variates that underflow. Below this they are zero for every purpose.
FLOOR = 1e-100
NODES = 600
#: From this shape on, `standardised_gamma` is exact to 1e-9.
LARGE_SHAPE = 500

Spline = Callable[[Array], Array]


@dataclass(frozen=True)
class ShapedDraws(ABC):
    shapes: Array  # (steps, 1)
    values: Array  # (steps, paths)

    @classmethod
    def draw(cls, source: Source, shapes: Array, paths: int) -> Self:
        if not source.inverts:
            return cls(shapes, cls.generate(source.generator, shapes, paths))
        return cls.with_quantiles(shapes, source.uniforms(len(shapes), paths))

    @classmethod
    def with_quantiles(cls, shapes: Array, uniforms: Array) -> Self:
        rows = zip(shapes[:, 0].tolist(), special.logit(uniforms), strict=True)
        logs = np.array([_log_quantile(cls, shape)(odds) for shape, odds in rows])
        return cls(shapes, np.maximum(np.exp(logs), FLOOR))

    @staticmethod
    @abstractmethod
    def generate(source: np.random.Generator, shapes: Array, paths: int) -> Array: ...

    @staticmethod
    @abstractmethod
    def log_odds(shape: float, logs: Array) -> Array:
        """log(F / (1 − F)) at the variates with these logs."""

    @staticmethod
    @abstractmethod
    def nodes(shape: float) -> Array:
        """Increasing logs of variates that span all but 1e-18 of the law, above the floor."""

    @staticmethod
    @abstractmethod
    def mapped(shape: float, target: float, logs: Array) -> Array:
        """The logs of the variates that have the same quantiles under the shape `target`."""

    def at(self, shapes: Real) -> Real:
        """The variates of the same quantiles under other shapes."""
        targets, values = value_of(shapes), self.values
        if targets.tobytes() != self.shapes.tobytes():
            values = np.exp(self._by_row(_log_quantile_map, values, self.shapes, targets))
        if not isinstance(shapes, Jet):
            return values
        values = np.maximum(values, FLOOR)
        slope = self._by_row(_log_slope, values, targets)
        return shapes.chain(
            values,
            values * slope,
            lambda: values * (slope * slope + self._by_row(_log_curvature, values, targets)),
        )

    def _by_row(self, table: Callable[..., Spline], values: Array, *shapes: Array) -> Array:
        rows = zip(np.hstack(shapes).tolist(), np.log(np.maximum(values, FLOOR)), strict=True)
        return np.array([table(type(self), *setting)(logs) for setting, logs in rows])


def _tabulate(family: type[ShapedDraws], shape: float, weights: dict[float, float]) -> Spline:
    """A spline through Σ weight · log(variate under the shape `target`)."""
    from scipy.interpolate import CubicSpline

    nodes = family.nodes(shape)
    return CubicSpline(nodes, sum(w * family.mapped(shape, k, nodes) for k, w in weights.items()))


@lru_cache(maxsize=256)
def _log_quantile_map(family: type[ShapedDraws], shape: float, target: float) -> Spline:
    return _tabulate(family, shape, {target: 1.0})


@lru_cache(maxsize=256)
def _log_quantile(family: type[ShapedDraws], shape: float) -> Spline:
    """From the log odds of a probability to the log of its quantile."""
    from scipy.interpolate import CubicSpline

    nodes = family.nodes(shape)
    odds = family.log_odds(shape, nodes)
    spline = CubicSpline(odds, nodes)
    return lambda x: spline(np.clip(x, odds[0], odds[-1]))


@lru_cache(maxsize=256)
def _log_slope(family: type[ShapedDraws], shape: float) -> Spline:
    h = 1e-4 * shape
    return _tabulate(family, shape, {shape + h: 0.5 / h, shape - h: -0.5 / h})


@lru_cache(maxsize=256)
def _log_curvature(family: type[ShapedDraws], shape: float) -> Spline:
    h = 1e-3 * shape
    curve = _tabulate(family, shape, {shape + h: 1 / h**2, shape: -2 / h**2, shape - h: 1 / h**2})
    # The log of a gamma variate grows like log(shape), which a model may cancel against its scale.
    # So the error that the second difference makes in that term is taken out.
    error = np.log1p(-((h / shape) ** 2)) / h**2 + 1 / shape**2 if family is GammaDraws else 0.0
    return lambda logs: curve(logs) - error


def standardised_gamma(z: Real, q: Real) -> Real:
    """(G − shape)/√shape for the gamma variate G with the quantile of the normal z; q is 1/√shape.

    This is the Cornish-Fisher expansion (Abramowitz and Stegun, section 26.2), for large shapes.
    """
    z2 = z * z
    terms = (
        z,
        (z2 - 1) / 3,
        z * (z2 - 7) / 36,
        polynomial((16, -7, -3), z2) / 810,
        z * polynomial((-433, 256, 9), z2) / 38880,
        polynomial((1472, -923, -243, 12), z2) / 204120,
    )
    return polynomial(terms, q)


class GammaDraws(ShapedDraws):
    """Of unit scale. For large shapes an expansion takes the place of the tables."""

    @classmethod
    def with_quantiles(cls, shapes: Array, uniforms: Array) -> Self:
        if shapes.min() < LARGE_SHAPE:
            return super().with_quantiles(shapes, uniforms)
        root = np.sqrt(shapes)
        return cls(shapes, shapes + root * standardised_gamma(special.ndtri(uniforms), 1 / root))

    def normal_scores(self) -> Array:
        """The normal variates with the same quantiles."""
        if self.shapes.min() < LARGE_SHAPE:
            upper = special.gammaincc(self.shapes, self.values)
            return -special.ndtri(np.clip(upper, 1e-300, 1 - 1e-16))
        q = 1 / np.sqrt(self.shapes)
        z = wanted = (self.values - self.shapes) * q
        for _ in range(5):
            z = z - (standardised_gamma(z, q) - wanted) / (1 + q * z / 3) ** 2
        return z

    def at(self, shapes: Real) -> Real:
        moves = isinstance(shapes, Jet) or shapes.tobytes() != self.shapes.tobytes()
        if not moves or value_of(shapes).min() < LARGE_SHAPE:
            return super().at(shapes)
        root = np.sqrt(shapes)
        return shapes + root * standardised_gamma(self.normal_scores(), 1 / root)

    @staticmethod
    def generate(source: np.random.Generator, shapes: Array, paths: int) -> Array:
        distinct, size = set(shapes[:, 0].tolist()), (len(shapes), paths)
        if len(distinct) > 1:
            return source.standard_gamma(shapes, size)
        (shape,) = distinct
        if shape not in (1, 2, 3, 4):
            return source.standard_gamma(shape, size)
        # A small whole shape is a sum of exponentials, which takes a third of the time.
        product = source.random(size)
        for _ in range(int(shape) - 1):
            product *= source.random(size)
        np.maximum(product, FLOOR, out=product)
        return np.negative(np.log(product, out=product), out=product)

    @staticmethod
    def log_odds(shape: float, logs: Array) -> Array:
        return np.log(
            special.gammainc(shape, np.exp(logs)) / special.gammaincc(shape, np.exp(logs))
        )

    @staticmethod
    def nodes(shape: float) -> Array:
        low = np.log(max(special.gammaincinv(shape, 1e-19), FLOOR))
        high = np.log(special.gammainccinv(shape, 1e-19))
        # Far below 1 the map is a straight line, so the nodes crowd towards the top.
        return high - np.expm1(np.linspace(np.log1p(high - low), 0, NODES))

    @staticmethod
    def mapped(shape: float, target: float, logs: Array) -> Array:
        lower, upper = special.gammainc(shape, np.exp(logs)), special.gammaincc(shape, np.exp(logs))
        variates = np.where(
            lower < 0.5, special.gammaincinv(target, lower), special.gammainccinv(target, upper)
        )
        # Near zero the distribution function is x^shape / Γ(shape + 1).
        tiny = (np.log(lower) + special.gammaln(target + 1)) / target
        return np.where(tiny < -40, tiny, np.log(np.maximum(variates, FLOOR)))


class InverseGaussianDraws(ShapedDraws):
    """Of mean 1 and variance 1/shape."""

    @staticmethod
    def generate(source: np.random.Generator, shapes: Array, paths: int) -> Array:
        """Michael, Schucany and Haas's two roots, the larger first so that nothing cancels."""
        size = len(shapes), paths
        y = source.standard_normal(size) ** 2 / (2 * shapes)
        larger = 1 + y + np.sqrt(y * (y + 2))
        return np.where(source.random(size) * (1 + larger) < 1, larger, 1 / larger)

    @staticmethod
    def nodes(shape: float) -> Array:
        return np.linspace(-1, 1, NODES) * 2 * np.arcsinh(4.5 / shape**0.5)

    @staticmethod
    def mapped(shape: float, target: float, logs: Array) -> Array:
        odds = InverseGaussianDraws.log_odds(shape, logs)
        width = 2 * np.arcsinh(7 / target**0.5)
        found = np.zeros(len(logs))
        for _ in range(54):
            width /= 2
            found += np.where(InverseGaussianDraws.log_odds(target, found) < odds, width, -width)
        return found

    @staticmethod
    def log_odds(shape: float, logs: Array) -> Array:
        near, far = 2 * shape**0.5 * np.sinh(logs / 2), 2 * shape**0.5 * np.cosh(logs / 2)
        mirror, above = (
            np.log(special.erfcx(far / 2**0.5) / 2) - near**2 / 2,
            special.log_ndtr(-near),
        )
        return (
            np.logaddexp(special.log_ndtr(near), mirror) - above - np.log(-np.expm1(mirror - above))
        )
