"""Delta-family IPA: Cui, Ding, Liu and Zhu, eq. (8)."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from greekbench.estimators.base.estimator import ESTIMATORS
from greekbench.estimators.smoothing.delta_sequences import (
    SEQUENCES,
    KernelName,
    Normal,
    require_epsilon,
)
from greekbench.estimators.smoothing.estimator import SmoothingEstimator
from greekbench.payoffs.parts.terms import Step
from greekbench.problems.pricing import Target
from greekbench.references.biases.smoothed import smoothed
from greekbench.references.exact import Exact, NoReferenceError
from greekbench.schemes.base import Scheme


@ESTIMATORS.register("df_ipa")
class DeltaFamilyIpa(SmoothingEstimator):
    """Smooth the payoff's step with a delta sequence, then differentiate along each path.

    The derivative of g·∫δ_ε up to h is ∂g·∫δ_ε + g·δ_ε(h)·∂h, which is eq. (8).
    """

    kernel: KernelName = "normal"

    @model_validator(mode="after")
    def _has_an_epsilon(self) -> Self:
        require_epsilon(self.kernel, self.epsilon)
        return self

    def smooth_step(self, epsilon: float) -> tuple[Step, float]:
        sequence = SEQUENCES[self.kernel](epsilon)
        return sequence.step, sequence.reach

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        if self.kernel == "trigonometric" and target.quantity.order == 2:
            return "the trigonometric sequence jumps at the ends of its period, so it has no slope"
        return super().unfit(target, scheme)

    def smoothed_mean(self, target: Target, epsilon: float) -> Exact:
        if self.kernel != "normal":
            raise NoReferenceError("the bias is computed for the normal sequence only")
        return smoothed(target.problem, target.quantity, Normal(epsilon).sd)
