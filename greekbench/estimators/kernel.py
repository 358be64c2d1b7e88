"""The kernel estimator of Greeks.

The derivative of E[g·1{h ≥ 0}] is E[∂g·1{h ≥ 0}] + E[g·δ(h)·∂h], with ∂ the path derivative. A
normal kernel δ_ε of variance 2ε takes the place of δ:

    sample = ∂g·1{h ≥ 0} + g·δ_ε(h)·∂h

Conditions: the paths have derivatives, and h has a smooth density near 0. The bias is of order ε.
It is for first derivatives.

Sources: Liu and Hong (2011), "Kernel estimation of the Greeks for options with discontinuous
payoffs", Operations Research 59(1); eq. (3) of Cui, Ding, Liu and Zhu (2024), "A new approach to
sensitivity analysis based on Dirac Delta family methods".
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import ClassVar

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array
from greekbench.estimators.base.estimator import ESTIMATORS
from greekbench.estimators.smoothing.delta_sequences import Normal
from greekbench.estimators.smoothing.estimator import SmoothingEstimator
from greekbench.payoffs.parts.terms import Step, indicator


@jet.primitive
def _step_with_kernel(h: Array, *, kernel: Normal) -> Iterator[Array | float]:
    """The plain step, whose derivative is taken to be the kernel."""
    yield indicator(h)
    yield kernel.pdf(h)
    yield 0.0


@ESTIMATORS.register("kernel")
class Kernel(SmoothingEstimator):
    """Differentiate first, then estimate the jump's term with a normal kernel of variance 2ε."""

    orders: ClassVar[tuple[int, ...]] = (1,)

    def smooth_step(self, epsilon: float) -> tuple[Step, float]:
        kernel = Normal(epsilon)
        return partial(_step_with_kernel, kernel=kernel), kernel.reach
