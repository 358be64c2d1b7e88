"""Choose a normal kernel's width from the samples: `epsilon: auto`.

Smoothing with a kernel of standard deviation b gives a bias of about c·b², and a variance of about
v / (M·b^p). A pilot estimates c from two wide kernels and v from a narrower one. The noise of c is
added to c², as Imbens and Kalyanaraman do, so that a chance zero cannot send the width to infinity.
Every width is a multiple of the samples' own spread, so units do not matter.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Literal

import numpy as np

from greekbench.core.component import Positive
from greekbench.core.jet import Array
from greekbench.core.moments import Moments

Epsilon = Positive | Literal["auto"]

#: The interval is that of 2·estimate(b) − estimate(WIDER·b), in which c·b² cancels.
WIDER = math.sqrt(2)
#: The pilot's kernels reach at least this many samples within one standard deviation.
NEIGHBOURS = 8


def epsilon_of(width: float) -> float:
    return width * width / 2


def spread_of(values: Array) -> float:
    """The standard deviation, or the interquartile range's version of it if that is less."""
    low, high = np.quantile(values[:4096], [0.25, 0.75])
    sd = float(np.std(values))
    return min(sd, (high - low) / 1.349) or sd or 1.0


def choose_width(
    moments: Callable[[float, float], Moments],
    spread: float,
    distances: Array,
    samples: int,
    power: int,
) -> float:
    """The b of least estimated mean squared error in a run of `samples`.

    `moments(a, b)` are those of the pilot's samples at width a less those at width b, where width
    0 is no smoothing and an infinite one gives zeros. `distances` are the pilot's from the step,
    and `power` is p.
    """
    pilot = len(distances)
    reach = float(np.partition(distances, min(NEIGHBOURS, pilot - 1))[min(NEIGHBOURS, pilot - 1)])
    wide = max(0.8 * spread * pilot ** (-1 / (8 + max(power, 1))), reach)
    difference = moments(WIDER * wide, wide)
    curvature = math.sqrt(difference.mean**2 + difference.variance / pilot) / wide**2
    if not curvature > 0:
        return wide
    if power == 0:
        # Smoothing hardly changes the variance, so the bias is held to a tenth of the error.
        error = math.sqrt(moments(0.0, math.inf).variance / samples)
        return min(math.sqrt(0.1 * error / curvature), wide) or wide
    widest = wide * (pilot / samples) ** (1 / (8 + power))
    best = 0.8 * spread * samples ** (-1 / (4 + power))
    # v is measured again at the width found, in case the variance does not follow its power.
    for _ in range(3):
        narrow = max(best * (samples / pilot) ** (1 / (4 + power)), reach)
        noise = moments(narrow, 0.0)
        v = (noise.variance + noise.mean**2) * narrow**power
        best = min((power * v / (4 * curvature**2 * samples)) ** (1 / (4 + power)), widest) or narrow
    return best
