"""The Delta family method of Cui and Ding, and the kernel estimator of Liu and Hong."""

from __future__ import annotations

from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from greekbench.core.component import Positive
from greekbench.core.quantity import Quantity
from greekbench.core.run import Run
from greekbench.estimators.risk.base.estimator import RISK_ESTIMATORS, RiskEstimator
from greekbench.estimators.risk.base.losses import Losses
from greekbench.estimators.risk.shared.kernel_ratios import ratio, self_tuned_ratio
from greekbench.estimators.risk.shared.rank_weights import RankWeights, delta_weights
from greekbench.estimators.risk.shared.tail_means import run_of, sample_measure, tail_mean
from greekbench.estimators.smoothing.bandwidth import (
    CORRECTED_BIAS,
    NOT_FOR_SOBOL,
    Epsilon,
    epsilon_of,
)
from greekbench.estimators.smoothing.delta_sequences import (
    SEQUENCES,
    DeltaSequence,
    KernelName,
    Normal,
    require_epsilon,
)
from greekbench.measures.base import Measure
from greekbench.problems.risk import RiskProblem, RiskTarget
from greekbench.references.exact import Exact, NoReferenceError
from greekbench.references.prices.measures import distribution, risk_reference, smoothed_quantile

VALUE = Quantity("value", ())


@RISK_ESTIMATORS.register("kernel")
class KernelRatio(RiskEstimator):
    """Liu and Hong's estimator: the kernel-weighted mean of the path derivatives at the quantile."""

    epsilon: Epsilon = "auto"

    orders: ClassVar[tuple[int, ...]] = (1, 2)

    def sequence(self, epsilon: float) -> DeltaSequence:
        return Normal(epsilon)

    def threshold(self, sample: Losses, measure: Measure, level: float) -> float:
        return sample.quantile(level)

    def threshold_limit(self, problem: RiskProblem, level: float, samples: int) -> float:
        return distribution(problem).quantile(level)

    def value(self, sample: Losses, measure: Measure) -> Run:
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

    def _tunes(self, target: RiskTarget) -> bool:
        return (
            self.epsilon == "auto" and target.problem.measure.is_point and bool(target.quantity.wrt)
        )

    def obstacle(self, target: RiskTarget) -> str | None:
        return (
            NOT_FOR_SOBOL
            if self._tunes(target) and self.sampler == "sobol"
            else super().obstacle(target)
        )

    def limit(self, target: RiskTarget) -> Exact:
        problem, quantity, samples = target
        if not quantity.wrt or self._tunes(target):
            return super().limit(target)
        if not problem.measure.is_point:
            cdf = distribution(problem).cdf
            low, high = (
                a if a == 1 else cdf(self.threshold_limit(problem, a, samples))
                for a in problem.measure.span
            )
            return risk_reference(problem, quantity, (low, high))
        assert self.epsilon != "auto"
        sequence = self.sequence(self.epsilon)
        if not isinstance(sequence, Normal):
            raise NoReferenceError("the bias is computed for the normal sequence only")
        at = self.threshold_limit(problem, problem.measure.level, samples)
        return smoothed_quantile(problem, quantity, at, sequence.sd)

    def slack(self, target: RiskTarget) -> float:
        return super().slack(target) + CORRECTED_BIAS * self._tunes(target)


@RISK_ESTIMATORS.register("delta_family")
class DeltaFamily(KernelRatio):
    """Smooth the quantile over the ranks with `quantile_epsilon`, and its derivative with `epsilon`."""

    quantile_epsilon: Positive | None = None
    kernel: KernelName = "normal"
    #: False gives eq. (18) as printed, whose weights need not add up to 1.
    normalized: bool = True

    @model_validator(mode="after")
    def _has_an_epsilon(self) -> Self:
        require_epsilon(self.kernel, self.quantile_epsilon or self.epsilon)
        return self

    def sequence(self, epsilon: float) -> DeltaSequence:
        return SEQUENCES[self.kernel](epsilon)

    def _rank_sequence(self, measure: Measure, samples: int) -> DeltaSequence:
        """CVaR and RVaR smooth nothing but the ranks, so for them `epsilon` serves too."""
        epsilon = self.quantile_epsilon or ("auto" if measure.is_point else self.epsilon)
        if epsilon != "auto":
            return self.sequence(epsilon)
        # Of the order that is best for a smoothed quantile, and small enough to add no bias.
        tail = measure.rarity
        return Normal(epsilon_of(0.3 * tail * (samples * tail) ** (-1 / 3)))

    def _weights(self, measure: Measure, span: tuple[float, float], samples: int) -> RankWeights:
        return delta_weights(self._rank_sequence(measure, samples), span, samples, self.normalized)

    def threshold(self, sample: Losses, measure: Measure, level: float) -> float:
        return self._weights(measure, (level, level), sample.size).value(sample)

    def threshold_limit(self, problem: RiskProblem, level: float, samples: int) -> float:
        return self._weights(problem.measure, (level, level), samples).limit(problem, VALUE).value

    def value(self, sample: Losses, measure: Measure) -> Run:
        return self._weights(measure, measure.span, sample.size).run(sample)

    def unfit(self, measure: Measure, quantity: Quantity, samples: int) -> str | None:
        if self.kernel != "normal" and self.epsilon == "auto" and quantity.wrt and measure.is_point:
            return f"the {self.kernel} sequence needs an epsilon; auto is for normal"
        if self._rank_sequence(measure, samples).width * samples < 1:
            return "the quantile's kernel is narrower than one rank; raise quantile_epsilon or M"
        return None

    def weakness(self, target: RiskTarget) -> str | None:
        if (
            self.kernel == "trigonometric"
            and target.quantity.wrt
            and target.problem.measure.is_point
        ):
            return (
                "the trigonometric sequence has period 2π, so losses a multiple of 2π from the "
                "quantile count as if they were at it (aliasing)"
            )
        return super().weakness(target)

    def limit(self, target: RiskTarget) -> Exact:
        problem, quantity, samples = target
        if quantity.wrt:
            return super().limit(target)
        return self._weights(problem.measure, problem.measure.span, samples).limit(
            problem, quantity
        )
