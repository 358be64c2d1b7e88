"""Sensitivities of risk measures, straight from a user's own samples."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from greekbench.core.objections import Cannot, gravest, reason_of
from greekbench.core.quantity import Quantity
from greekbench.core.run import EstimationError, Run
from greekbench.estimators.risk.base.estimator import RiskEstimator
from greekbench.estimators.risk.base.losses import Losses
from greekbench.measures.base import Measure
from greekbench.measures.cvar import ConditionalValueAtRisk
from greekbench.measures.quantile import Quantile
from greekbench.references.trusted import for_given_losses

SLOPE = Quantity("slope", ("parameter",))


def _estimate(
    losses: ArrayLike, derivatives: ArrayLike, measure: Measure, estimator: RiskEstimator
) -> Run:
    y, d = np.asarray(losses, dtype=float), np.asarray(derivatives, dtype=float)
    if y.ndim != 1 or y.shape != d.shape:
        raise ValueError(
            f"losses and derivatives must be vectors of one length, not {y.shape} and {d.shape}"
        )
    if not (np.isfinite(y).all() and np.isfinite(d).all()):
        raise ValueError("losses and derivatives must be finite")
    if reason := reason_of(Cannot, gravest(estimator._sample_objections(measure, SLOPE, len(y)))):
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
    """The derivative of a quantile (value at risk), from your own samples.

    `losses` and `derivatives` are vectors of one length: independent losses, and the derivative
    of each in the parameter with its random inputs held still. `level` is between 0 and 1.
    `epsilon` is half the variance of the kernel around the quantile; `auto` chooses it from the
    sample. Returns a `Run`, and raises `ValueError` if the sample is unfit.

    >>> x = np.random.default_rng(1).standard_normal(100_000)  # the loss is θ·x, at θ = 2
    >>> run = gb.quantile_sensitivity(losses=2 * x, derivatives=x, level=0.95)
    >>> round(run.estimate, 1)  # exactly 1.645
    1.6
    """
    return _estimate(losses, derivatives, Quantile(level=level), for_given_losses(epsilon))


def cvar_sensitivity(losses: ArrayLike, derivatives: ArrayLike, level: float) -> Run:
    """The derivative of the conditional value at risk (expected shortfall), from your own samples.

    `losses` and `derivatives` are vectors of one length: independent losses, and the derivative
    of each in the parameter with its random inputs held still. `level` is between 0 and 1.
    Returns a `Run`, and raises `ValueError` if the sample is unfit.

    >>> x = np.random.default_rng(1).standard_normal(100_000)  # the loss is θ·x, at θ = 2
    >>> run = gb.cvar_sensitivity(losses=2 * x, derivatives=x, level=0.95)
    >>> round(run.estimate, 1)  # exactly 2.063
    2.1
    """
    return _estimate(losses, derivatives, ConditionalValueAtRisk(level=level), for_given_losses())
