"""The kernel estimator of Liu and Hong: eq. (3) of Cui, Ding, Liu and Zhu."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from greekbench.core.component import Positive
from greekbench.core.jet import Jet, Real
from greekbench.core.quantity import Quantity
from greekbench.estimators.base import ESTIMATORS, Estimator
from greekbench.estimators.block import Block
from greekbench.estimators.delta_sequences import Normal
from greekbench.estimators.samples import Samples
from greekbench.estimators.smoothing import smoothed_samples
from greekbench.models.scheme import Scheme
from greekbench.payoffs.terms import indicator
from greekbench.problem import Target
from greekbench.references.law import Exact
from greekbench.references.smoothed import jump_smoothed


@ESTIMATORS.register("kernel")
class Kernel(Estimator):
    """Differentiate first, then estimate the jump's term with a normal kernel of variance 2ε.

    The samples are ∂g·1{h ≥ 0} + g·δ_ε(h)·∂h.
    """

    epsilon: Positive

    orders: ClassVar[tuple[int, ...]] = (1,)

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> Sequence[Samples]:
        kernel = Normal(self.epsilon)

        def step(h: Real) -> Real:
            if not isinstance(h, Jet):
                return indicator(h)
            return h.chain(indicator(h), kernel.pdf(h.value), lambda: 0.0)

        return smoothed_samples(block, quantities, step, kernel.reach)

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        return scheme.path_refusal(target.quantity.wrt)

    def exact_mean(self, target: Target) -> Exact:
        if not target.quantity.wrt:
            return super().exact_mean(target)
        return jump_smoothed(target.problem, target.quantity, Normal(self.epsilon).sd)
