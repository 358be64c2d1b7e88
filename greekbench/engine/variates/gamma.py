"""Gamma variates that keep their quantiles as their shape moves."""

from __future__ import annotations

from typing import Self

import numpy as np
from scipy import special

from greekbench.autodiff.derivatives import moves
from greekbench.autodiff.number import Array, Real, value_of
from greekbench.autodiff.special import polynomial
from greekbench.engine.source import Source
from greekbench.engine.variates.shaped import FLOOR, NODES, ShapedDraws

#: From this shape on, `standardised_gamma` is exact to 1e-9.
LARGE_SHAPE = 500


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
        changed = moves(shapes) or value_of(shapes).tobytes() != self.shapes.tobytes()
        if not changed or value_of(shapes).min() < LARGE_SHAPE:
            return super().at(shapes)
        root = np.sqrt(shapes)
        return shapes + root * standardised_gamma(self.normal_scores(), 1 / root)

    @staticmethod
    def curvature_error(shape: float, h: float) -> float:
        """The log of a gamma variate grows like log(shape), which a model may cancel against its scale."""
        return float(np.log1p(-((h / shape) ** 2)) / h**2 + 1 / shape**2)

    @staticmethod
    def generate(source: Source, shapes: Array, paths: int) -> Array:
        return source.gammas(shapes, paths)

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
