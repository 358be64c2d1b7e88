"""The kernel estimator of Liu and Hong: eq. (3) of Cui, Ding, Liu and Zhu."""

from __future__ import annotations

from typing import ClassVar

from greekbench.autodiff.jet import Jet, Real
from greekbench.estimators.base.estimator import ESTIMATORS
from greekbench.estimators.smoothing.delta_sequences import Normal
from greekbench.estimators.smoothing.estimator import SmoothingEstimator
from greekbench.payoffs.parts.terms import Step, indicator
from greekbench.problems.pricing import Target
from greekbench.references.biases.smoothed import jump_smoothed
from greekbench.references.exact import Exact
from greekbench.references.prices.options import reference


@ESTIMATORS.register("kernel")
class Kernel(SmoothingEstimator):
    """Differentiate first, then estimate the jump's term with a normal kernel of variance 2ε.

    The samples are ∂g·1{h ≥ 0} + g·δ_ε(h)·∂h.
    """

    orders: ClassVar[tuple[int, ...]] = (1,)

    def smooth_step(self, epsilon: float) -> tuple[Step, float]:
        kernel = Normal(epsilon)

        def step(h: Real) -> Real:
            if not isinstance(h, Jet):
                return indicator(h)
            return h.chain(indicator(h), kernel.pdf(h.value), lambda: 0.0)

        return step, kernel.reach

    def smoothed_mean(self, target: Target, epsilon: float) -> Exact:
        problem, quantity, _ = target
        if not quantity.wrt:
            return reference(problem, quantity)
        return jump_smoothed(problem, quantity, Normal(epsilon).sd)
