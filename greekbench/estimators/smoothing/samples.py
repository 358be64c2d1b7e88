"""Path derivatives of a payoff whose steps are smoothed."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from greekbench.autodiff.number import Array
from greekbench.core.quantity import Quantity
from greekbench.estimators.base.block import Block
from greekbench.estimators.base.samples import Samples, Shared, derivatives
from greekbench.estimators.shared.path_derivatives import pathwise_samples
from greekbench.payoffs.parts.terms import Step, Terms


def smoothed_samples(
    block: Block, quantities: Sequence[Quantity], step: Step, reach: float
) -> Sequence[Samples]:
    """Differentiate g·step(h).

    Farther than `reach` from every step the result is the plain path derivative, so `step` is
    evaluated on the nearby paths only.
    """
    move, plain = pathwise_samples(block, quantities)

    def gather() -> tuple[Array, Array, Terms]:
        distance = block.shared("distance", block.terms(move).distance)
        paths = np.flatnonzero(distance < band)
        return paths, distance.take(paths), block.terms(move).on(paths)

    if reach == np.inf:
        return derivatives(block.terms(move).payout(step), quantities)
    # Neighbours in a sweep pick their paths from one band, instead of each from the whole block.
    band = 2.0 ** math.ceil(math.log2(reach))
    paths, distance, terms = block.shared(("band", band, move), gather)
    (near,) = (distance < reach).nonzero()
    if 2 * len(near) > block.size:
        return derivatives(block.terms(move).payout(step), quantities)
    smooth, paths = derivatives(terms.on(near).payout(step), quantities), paths.take(near)
    return [Shared(p.key, p.base, paths, values) for p, values in zip(plain, smooth, strict=True)]
