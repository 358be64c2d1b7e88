"""Exact steps of dX = κ(μ − X) dt + σ√X dW: CIR's price and Heston's variance.

Given X, the next value is c times a noncentral χ² with d = 4κμ/σ² degrees of freedom and
noncentrality X·e^−κΔt / c, where c = σ²(1 − e^−κΔt) / 4κ. The Feller condition is d ≥ 2.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from greekbench.core import jet
from greekbench.core.bessel import log_ive
from greekbench.core.jet import Array, Jet, Real
from greekbench.core.source import Source
from greekbench.models.shaped_draws import FLOOR, GammaDraws

#: From this noncentrality on, the root of a χ² variate with few degrees is normal to within 1e-4.
NEARLY_NORMAL = 1e4


class SquareRootDraws(NamedTuple):
    origin: SquareRoot  # the process that they were drawn for
    path: Array  # its values, (steps, paths)
    normals: Array | None = None
    gammas: GammaDraws | None = None


class SquareRoot:
    def __init__(self, start: Real, kappa: Real, mu: Real, sigma: Real, durations: Real) -> None:
        self.start = start
        self.degrees = 4 * kappa * mu / (sigma * sigma)
        self.decays = np.exp(-kappa * durations)
        self.scales = sigma * sigma * durations * jet.exprel(-kappa * durations) / 4
        self.shapes = (self.degrees - 1) / 2 * np.ones(jet.value_of(durations).shape)

    def draw(self, source: Source, paths: int) -> SquareRootDraws:
        if self.degrees > 1:
            normals = source.normals(len(self.scales), paths)
            gammas = GammaDraws.draw(source, self.shapes, paths)
            return SquareRootDraws(self, self._recursion(normals, gammas), normals, gammas)
        x, path = np.full(paths, self.start), []
        for decay, scale in zip(self.decays, self.scales, strict=True):
            x = scale * source.generator.noncentral_chisquare(self.degrees, x * decay / scale)
            path.append(x := np.maximum(x, FLOOR))
        return SquareRootDraws(self, np.array(path))

    def path(self, draws: SquareRootDraws) -> Real:
        """The values that the draws lead to under this process's parameters."""
        origin = draws.origin
        ours = self.start, self.degrees, self.decays, self.scales
        theirs = origin.start, origin.degrees, origin.decays, origin.scales
        moving = any(isinstance(x, Jet) for x in ours)
        if not moving and all(map(np.array_equal, ours, theirs)):
            return draws.path
        # Close to d = 1 most of the gamma variates underflow, and could not follow a bump.
        if draws.gammas and (moving or min(self.degrees, origin.degrees) > 1.2):
            return self._recursion(draws.normals, draws.gammas)
        return self._same_quantiles(draws)

    def _recursion(self, normals: Real, gammas: GammaDraws) -> Real:
        """X ← c((Z + √noncentrality)² + χ² of d − 1 degrees): eq. (12) of the lecture notes."""
        shocks, rests = np.sqrt(self.scales) * normals, 2 * self.scales * gammas.at(self.shapes)
        x, path = self.start, []
        for decay, shock, rest in zip(
            *map(jet.each_row, (self.decays, shocks, rests)), strict=True
        ):
            root = shock + np.sqrt(decay * x)
            path.append(x := root * root + rest)
        return jet.stacked(path)

    def _same_quantiles(self, draws: SquareRootDraws) -> Array:
        origin = draws.origin
        centralities = origin.previous(draws.path) * origin.decays / origin.scales
        scores = _normal_scores(draws.path / origin.scales, origin.degrees, centralities)
        x, path = np.full(scores.shape[1], self.start), []
        for z, decay, scale in zip(scores, self.decays, self.scales, strict=True):
            x = scale * _at_scores(z, self.degrees, x * decay / scale)
            path.append(x := np.maximum(x, FLOOR))
        return np.array(path)

    def previous(self, path: Real) -> Real:
        return jet.stacked([self.start, jet.rows(path, slice(-1))])

    def log_density(self, path: Real) -> Real:
        root = np.sqrt(path / self.scales)
        centre = np.sqrt(self.previous(path) * self.decays / self.scales)
        order = self.degrees / 2 - 1
        gaussian = -0.5 * ((root - centre) * (root - centre)) - np.log(self.scales)
        return jet.total(gaussian + order * np.log(root / centre) + log_ive(order, root * centre))

    def transform_step(self, step: int, loading: Array) -> tuple[Array, Array]:
        """A and B in E[exp(loading·X after the step) | X before it] = exp(A + B·X)."""
        squeeze = -2 * self.scales[step] * loading
        return -self.degrees / 2 * special.log1p(squeeze), loading * self.decays[step] / (
            1 + squeeze
        )

    def path_refusal(self) -> str | None:
        if self.degrees > 1:
            return None
        return (
            f"the Feller condition fails so far (the degrees of freedom are {self.degrees:.3g}, "
            "not above 1) that the square-root process has no path derivative"
        )

    def path_caution(self, order: int) -> str | None:
        if order < 2 or self.degrees > 2:
            return None
        return "the Feller condition fails, so second path derivatives have infinite variance"


def _normal_scores(x: Array, degrees: float, centralities: Array) -> Array:
    """The normal variates with the quantiles of these noncentral χ² variates."""
    scores, exact = (
        np.sqrt(x) - np.sqrt(np.abs(centralities + degrees - 1)),
        centralities < NEARLY_NORMAL,
    )
    scores[exact] = special.ndtri(
        np.clip(special.chndtr(x[exact], degrees, centralities[exact]), 1e-300, 1 - 1e-15)
    )
    return scores


def _at_scores(scores: Array, degrees: float, centralities: Array) -> Array:
    x, exact = (
        (scores + np.sqrt(np.abs(centralities + degrees - 1))) ** 2,
        centralities < NEARLY_NORMAL,
    )
    x[exact] = special.chndtrix(
        np.minimum(special.ndtr(scores[exact]), 1 - 1e-15), degrees, centralities[exact]
    )
    return x
