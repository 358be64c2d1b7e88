"""Variates, such as gamma ones, that follow their shape parameter.

They are drawn by fast methods that have no smooth dependence on the shape. When the shape moves,
each variate moves so as to keep its quantile, as if it had been drawn by inversion. The derivative
of that map is eq. (8) of Glasserman and Liu.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Self

import numpy as np
from scipy import special

from greekbench.autodiff.derivatives import moves
from greekbench.autodiff.number import Array, Real, value_of
from greekbench.autodiff.primitive import primitive
from greekbench.engine.source import Source
from greekbench.engine.tables import spline_at

#: Small shapes give variates that underflow. Below this they are zero for every purpose.
FLOOR = 1e-100
NODES = 600

Spline = Callable[[Array], Array]


@dataclass(frozen=True)
class ShapedDraws(ABC):
    """Variates, with the shapes that they were drawn at. A subclass gives one family of laws."""

    shapes: Array  # (steps, 1)
    values: Array  # (steps, paths)

    @classmethod
    def draw(cls, source: Source, shapes: Array, paths: int) -> Self:
        if not source.inverts:
            return cls(shapes, cls.generate(source, shapes, paths))
        return cls.with_quantiles(shapes, source.uniforms(len(shapes), paths))

    @classmethod
    def with_quantiles(cls, shapes: Array, uniforms: Array) -> Self:
        rows = zip(shapes[:, 0].tolist(), special.logit(uniforms), strict=True)
        logs = np.array([_log_quantile(cls, shape)(odds) for shape, odds in rows])
        return cls(shapes, np.maximum(np.exp(logs), FLOOR))

    @staticmethod
    @abstractmethod
    def generate(source: Source, shapes: Array, paths: int) -> Array: ...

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
        if not moves(shapes):
            return values
        return _at_fixed_quantile(shapes, values=np.maximum(values, FLOOR), draws=self)

    @staticmethod
    def curvature_error(shape: float, h: float) -> float:
        """The known part of the error of a second difference, of step h, of a variate's log."""
        return 0.0

    def _by_row(self, table: Callable[..., Spline], values: Array, *shapes: Array) -> Array:
        rows = zip(np.hstack(shapes).tolist(), np.log(np.maximum(values, FLOOR)), strict=True)
        return np.stack([table(type(self), *setting)(logs) for setting, logs in rows])


@primitive
def _at_fixed_quantile(shapes: Array, *, values: Array, draws: ShapedDraws) -> Iterator[Array]:
    """The variates `values` as functions of their shapes. The tables differentiate their logs."""
    yield values
    slope = draws._by_row(_log_slope, values, shapes)
    yield values * slope
    yield values * (slope * slope + draws._by_row(_log_curvature, values, shapes))


def _tabulate(family: type[ShapedDraws], shape: float, weights: dict[float, float]) -> Spline:
    """A spline through Σ weight · log(variate under the shape `target`)."""
    from scipy.interpolate import CubicSpline

    nodes = family.nodes(shape)
    values = sum(w * family.mapped(shape, k, nodes) for k, w in weights.items())
    return partial(spline_at, CubicSpline(nodes, values))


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
    error = family.curvature_error(shape, h)
    return lambda logs: curve(logs) - error
