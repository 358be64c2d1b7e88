"""What the estimators share that weight the losses near a quantile by a kernel."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from greekbench.core.objections import Cannot, Objections
from greekbench.core.quantity import Quantity
from greekbench.core.run import Run
from greekbench.estimators.risk.base.estimator import RiskEstimator
from greekbench.estimators.risk.base.losses import Losses
from greekbench.estimators.risk.shared.kernel_ratios import ratio, self_tuned_ratio
from greekbench.estimators.risk.shared.tail_means import run_of, sample_measure, tail_mean
from greekbench.estimators.smoothing.bandwidth import CORRECTED_BIAS, NOT_FOR_SOBOL, Epsilon
from greekbench.estimators.smoothing.delta_sequences import DeltaSequence, Normal
from greekbench.measures.base import Measure
from greekbench.problems.risk import RiskTarget
from greekbench.schemes.base import Scheme


class KernelWeighted(RiskEstimator):
    """A subclass may smooth the quantile itself too, and may use another kernel than the normal."""

    epsilon: Epsilon = "auto"

    orders: ClassVar[tuple[int, ...]] = (1, 2)

    def sequence(self, epsilon: float) -> DeltaSequence:
        return Normal(epsilon)

    def threshold(self, sample: Losses, measure: Measure, level: float) -> float:
        """The estimated quantile at this level."""
        return sample.quantile(level)

    def value(self, sample: Losses, measure: Measure) -> Run:
        """The estimate of the measure itself."""
        return run_of(*sample_measure(sample, measure))

    def unsigned(self, sample: Losses, measure: Measure, quantity: Quantity) -> Run:
        if not quantity.wrt:
            return self.value(sample, measure)
        if not measure.is_point:
            ends = [
                np.inf if level == 1 else self.threshold(sample, measure, level)
                for level in measure.span
            ]
            return run_of(*tail_mean(sample, measure, quantity.wrt, ends))
        quantile = self.threshold(sample, measure, measure.level)
        if self.epsilon == "auto":
            return self_tuned_ratio(sample, measure.level, quantile, quantity.wrt)
        return ratio(sample, measure.level, quantile, quantity.wrt, self.sequence(self.epsilon))

    def chooses_epsilon(self, target: RiskTarget) -> bool:
        return (
            self.epsilon == "auto" and target.problem.measure.is_point and bool(target.quantity.wrt)
        )

    def objections(self, target: RiskTarget, scheme: Scheme) -> Objections:
        if self.chooses_epsilon(target) and self.sampler == "sobol":
            yield Cannot(NOT_FOR_SOBOL)

    def slack(self, target: RiskTarget) -> float:
        return super().slack(target) + CORRECTED_BIAS * self.chooses_epsilon(target)
