"""The sample's own quantile, and Hong's estimators of its derivative."""

from __future__ import annotations

import math
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy import special

from greekbench.core.quantity import Quantity
from greekbench.core.run import Run
from greekbench.estimators.base.method import Bias
from greekbench.estimators.risk.base.estimator import RISK_ESTIMATORS, RiskEstimator
from greekbench.estimators.risk.base.losses import Losses
from greekbench.estimators.risk.shared.tail_means import (
    run_of,
    sample_measure,
    sample_thresholds,
    tail_mean,
)
from greekbench.measures.base import Measure
from greekbench.problems.risk import RiskTarget
from greekbench.references.exact import Exact
from greekbench.references.prices.measures import weighted_quantiles


def order_statistic_mean(target: RiskTarget, size: int) -> Exact:
    """The order statistic's level follows a beta law, over which the quantile is averaged."""
    rank = math.ceil(target.problem.measure.level * size - 1e-9)
    scores, weights = np.polynomial.hermite_e.hermegauss(16)
    levels = special.betaincinv(rank, size + 1 - rank, special.ndtr(scores))
    return weighted_quantiles(target.problem, target.quantity, levels, weights / weights.sum())


@RISK_ESTIMATORS.register("order_statistic")
class OrderStatistic(RiskEstimator):
    """The order statistic ⌈αM⌉ or the mean beyond it, and the path derivative of that."""

    def unsigned(self, sample: Losses, measure: Measure, quantity: Quantity) -> Run:
        if not quantity.wrt:
            return run_of(*sample_measure(sample, measure))
        if not measure.is_point:
            return run_of(
                *tail_mean(sample, measure, quantity.wrt, sample_thresholds(sample, measure))
            )
        level, near = measure.level, sample.around(measure.level)
        gaps, derivatives = (
            sample.values[near] - sample.quantile(level),
            sample.part(quantity.wrt)[near],
        )
        centred = gaps - gaps.mean()
        trend = centred @ derivatives / (centred @ centred) if centred.any() else 0.0
        drift = trend * sample.sparsity(level) * math.sqrt(level * (1 - level) / sample.size)
        error = math.hypot(np.std(derivatives - trend * gaps, ddof=2), drift)
        return Run.normal(float(derivatives[np.argmin(np.abs(gaps))]), error)

    def weakness(self, target: RiskTarget) -> str | None:
        if target.quantity.wrt and target.problem.measure.is_point:
            return "one path's derivative does not settle as M grows, unless the loss determines it"
        return super().weakness(target)


@RISK_ESTIMATORS.register("batched_ipa")
class BatchedIpa(RiskEstimator):
    """Hong's estimator: the order statistic's path derivative, averaged over batches."""

    batches: Annotated[int, Field(ge=2)] = 100

    def unsigned(self, sample: Losses, measure: Measure, quantity: Quantity) -> Run:
        size = sample.size // self.batches
        rank = math.ceil(measure.level * size - 1e-9) - 1
        losses = sample.values[: size * self.batches].reshape(self.batches, size)
        chosen = np.argpartition(losses, rank)[:, rank] + size * np.arange(self.batches)
        return Run.student(sample.part(quantity.wrt)[chosen].tolist())

    def unfit(self, measure: Measure, quantity: Quantity, samples: int) -> str | None:
        if not measure.is_point:
            return "it is for quantiles"
        if samples // self.batches * measure.rarity < 1 - 1e-9:
            return f"a batch of {samples // self.batches} has no sample beyond the level; lower batches"
        return None

    def limit(self, target: RiskTarget) -> Exact:
        return order_statistic_mean(target, target.samples // self.batches)

    def slack(self, target: RiskTarget) -> float:
        return 0.0

    def bias(self, target: RiskTarget) -> Bias:
        return "fixed"
