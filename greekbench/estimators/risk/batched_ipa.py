"""Batched infinitesimal perturbation analysis of a quantile.

The sample is cut into k batches of n losses. With D₍ⱼ₎ the path derivative of the loss of rank ⌈αn⌉
in batch j,

    q′ = Σ D₍ⱼ₎ / k

Conditions: the loss has path derivatives. The bias is of order 1/n and the variance of order 1/k,
so both must grow for it to converge.

Source: Hong (2009), "Estimating quantile sensitivities", Operations Research 57(1).
"""

from __future__ import annotations

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from greekbench.core.objections import Cannot, Objections
from greekbench.core.quantity import Quantity
from greekbench.core.run import Run
from greekbench.estimators.base.method import Bias
from greekbench.estimators.risk.base.estimator import RISK_ESTIMATORS, RiskEstimator
from greekbench.estimators.risk.base.losses import Losses
from greekbench.measures.base import Measure
from greekbench.problems.risk import RiskTarget
from greekbench.schemes.base import Scheme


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

    def objections(self, target: RiskTarget, scheme: Scheme) -> Objections:
        measure, size = target.problem.measure, target.samples // self.batches
        if not measure.is_point:
            yield Cannot("it is for quantiles")
        if size * measure.rarity < 1 - 1e-9:
            yield Cannot(f"a batch of {size} has no sample beyond the level; lower batches")

    def slack(self, target: RiskTarget) -> float:
        return 0.0

    def bias(self, target: RiskTarget) -> Bias:
        return "fixed"
