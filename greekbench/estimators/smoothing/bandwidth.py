"""Choose a normal kernel's width from the samples: `epsilon: auto`.

A pilot evaluates the estimator on a ladder of widths b. As a function of b its mean is a smooth
function blurred by the kernel, so a Gaussian process prior on that function gives a regression of
the ladder, and with it the bias at every b. Unlike a fit of c·b² alone, this follows a bias that
levels off or changes sign. The width of least estimated squared bias plus variance wins.

Every width is a multiple of the samples' own spread, so units do not matter.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from greekbench.autodiff.number import Array
from greekbench.core.component import Positive

Epsilon = Positive | Literal["auto"]

#: The interval is that of 2·estimate(b) − estimate(WIDER·b), in which the bias of order b² cancels.
WIDER = math.sqrt(2)
#: The ladder's narrowest kernel has at least this many samples within one standard deviation.
NEIGHBOURS = 8
#: The bias that the correction may leave, in standard deviations.
CORRECTED_BIAS = 0.5
NOT_FOR_SOBOL = (
    "epsilon: auto weighs the noise of pseudo-random samples; with Sobol points give an epsilon"
)
RUNGS = 11
#: The prior's length, in spreads; its size, in root mean squares of a sample; and the weight of the
#: variance. They were tuned on the payoffs of `benchmarks/auto_epsilon.py`.
LENGTH, SIZE, VARIANCE_WEIGHT = 1.4, 1.5, 1.8


class Widths(NamedTuple):
    estimate: float
    #: No wider than leaves the corrected estimate a negligible bias.
    interval: float


def epsilon_of(width: float) -> float:
    return width * width / 2


def spread_of(values: Array) -> float:
    """The standard deviation, or the interquartile range's version of it if that is less, within reason."""
    low, high = np.quantile(values[:4096], [0.25, 0.75])
    sd = float(np.std(values))
    # Without any noise, a width far below the distance from the step does no harm.
    return float(np.clip((high - low) / 1.349, sd / 4, sd)) or 1e-3 * abs(float(low)) or 1.0


def choose_widths(
    samples_at: Callable[[float], Array], spread: float, distances: Array, size: int, power: int
) -> Widths:
    """The widths for a run of `size` samples, whose variance grows like b^−power.

    `samples_at(b)` gives the pilot's samples, and `distances` are its paths' from the step.
    """
    pilot = len(distances)
    nearest = min(NEIGHBOURS, pilot - 1)
    reach = float(np.partition(distances, nearest)[nearest]) / spread
    ladder = WIDER ** np.arange(1 - RUNGS, 1)
    ladder = ladder[min(np.searchsorted(ladder, reach), RUNGS - 3) :]
    rungs = np.array([samples_at(b * spread) for b in ladder])
    means = rungs.mean(axis=1)
    rungs -= means[:, None]
    covariance = rungs @ rungs.T / (pilot - 1)
    variances = np.diag(covariance)
    prior = SIZE**2 * (variances[-3] + means[-3] ** 2)
    if not prior > 0:
        return Widths(spread, spread)

    def blur(a: Array | float, b: Array | float) -> Array:
        """The prior covariance of the means at two widths."""
        return prior * LENGTH / np.sqrt(LENGTH**2 + a * a + b * b)

    widths = np.geomspace(min(0.25 * size ** (-1 / (4 + power)), ladder[0]), 1, 60)
    noise = (covariance + 1e-3 * np.diag(variances)) / pilot + 1e-12 * prior * np.eye(len(ladder))
    links = blur(widths[:, None], ladder) - blur(0.0, ladder)
    gains = np.linalg.solve(blur(ladder[:, None], ladder) + noise, links.T).T
    # The pilot's own error in the bias matters in so far as the run is not the pilot.
    doubt = blur(widths, widths) - 2 * blur(widths, 0.0) + prior - (gains * links).sum(axis=1)
    squared_bias = (gains @ means) ** 2 + (1 - pilot / size) * np.maximum(doubt, 0)

    variance = np.exp(np.interp(np.log(widths), np.log(ladder), np.log(variances + 1e-300)))
    if power:
        growth = max(variances[0] - variances[2], 0) / (1 - 2.0**-power)
        variance += growth * np.maximum((ladder[0] / widths) ** power - 1, 0)
    best = float(widths[np.argmin(squared_bias + VARIANCE_WEIGHT * variance / size)])
    return Widths(best * spread, min(best, max(0.8 * size ** (-1 / (6 + power)), reach)) * spread)
