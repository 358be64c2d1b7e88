"""Inverse Gaussian variates that keep their quantiles as their shape moves."""

from __future__ import annotations

import numpy as np
from scipy import special

from greekbench.autodiff.number import Array
from greekbench.engine.source import Source
from greekbench.engine.variates.shaped import NODES, ShapedDraws


class InverseGaussianDraws(ShapedDraws):
    """Of mean 1 and variance 1/shape."""

    @staticmethod
    def generate(source: Source, shapes: Array, paths: int) -> Array:
        return source.inverse_gaussians(shapes, paths)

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
