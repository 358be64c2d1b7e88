"""Sensitivities of risk measures, straight from a user's own samples."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from greekbench.core.quantity import Quantity
from greekbench.core.run import EstimationError, Run
from greekbench.estimators.risk.base.losses import Losses
from greekbench.estimators.risk.delta_family import DeltaFamily
from greekbench.measures.base import ConditionalValueAtRisk, Measure, Quantile

SLOPE = Quantity("slope", ("parameter",))


def _estimate(
    losses: ArrayLike, derivatives: ArrayLike, measure: Measure, estimator: DeltaFamily
) -> Run:
    y, d = np.asarray(losses, dtype=float), np.asarray(derivatives, dtype=float)
    if y.ndim != 1 or y.shape != d.shape:
        raise ValueError(
            f"losses and derivatives must be vectors of one length, not {y.shape} and {d.shape}"
        )
    if not (np.isfinite(y).all() and np.isfinite(d).all()):
        raise ValueError("losses and derivatives must be finite")
    if reason := estimator.sample_refusal(measure, SLOPE, len(y)):
        raise ValueError(reason)
    # The pilot reads the first samples, and a user's may come sorted.
    order = np.random.default_rng(0).permutation(len(y))
    parts = {(): y[order], SLOPE.wrt: d[order]}
    try:
        return estimator.estimate(Losses(lambda: parts, len(y)), measure, SLOPE)
    except EstimationError as error:
        raise ValueError(str(error)) from None


def quantile_sensitivity(
    losses: ArrayLike,
    derivatives: ArrayLike,
    level: float,
    epsilon: float | Literal["auto"] = "auto",
) -> Run:
    """The derivative of a quantile, from independent losses and each one's path derivative."""
    return _estimate(losses, derivatives, Quantile(level=level), DeltaFamily(epsilon=epsilon))


def cvar_sensitivity(losses: ArrayLike, derivatives: ArrayLike, level: float) -> Run:
    """The derivative of the CVaR, from independent losses and each one's path derivative."""
    return _estimate(losses, derivatives, ConditionalValueAtRisk(level=level), DeltaFamily())
