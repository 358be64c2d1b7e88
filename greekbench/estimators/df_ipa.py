"""Delta-family IPA: Cui, Ding, Liu and Zhu, eq. (8)."""

from __future__ import annotations

from collections.abc import Sequence

from greekbench.core.component import Positive
from greekbench.core.quantity import Quantity
from greekbench.estimators.base import ESTIMATORS, Estimator
from greekbench.estimators.block import Block
from greekbench.estimators.delta_sequences import SEQUENCES, KernelName, Normal
from greekbench.estimators.samples import Samples
from greekbench.estimators.smoothing import smoothed_samples
from greekbench.models.scheme import Scheme
from greekbench.problem import Target
from greekbench.references.law import Exact, NoReferenceError
from greekbench.references.smoothed import smoothed


@ESTIMATORS.register("df_ipa")
class DeltaFamilyIpa(Estimator):
    """Smooth the payoff's step with a delta sequence, then differentiate along each path.

    The derivative of g·∫δ_ε up to h is ∂g·∫δ_ε + g·δ_ε(h)·∂h, which is eq. (8).
    """

    epsilon: Positive
    kernel: KernelName = "normal"

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> Sequence[Samples]:
        sequence = SEQUENCES[self.kernel](self.epsilon)
        return smoothed_samples(block, quantities, sequence.step, sequence.reach)

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        if self.kernel == "trigonometric" and target.quantity.order == 2:
            return "the trigonometric sequence jumps at the ends of its period, so it has no slope"
        return scheme.path_refusal(target.quantity.wrt)

    def caution(self, target: Target, scheme: Scheme) -> str | None:
        return scheme.path_caution(target.quantity.wrt)

    def exact_mean(self, target: Target) -> Exact:
        if self.kernel != "normal":
            raise NoReferenceError("the bias is computed for the normal sequence only")
        return smoothed(target.problem, target.quantity, Normal(self.epsilon).sd)
