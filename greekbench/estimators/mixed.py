"""Pathwise on a ramp and likelihood ratio on the rest: eq. (27) of "Estimating the Greeks"."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from greekbench.autodiff.jet import Jet, Real, value_of
from greekbench.core.component import Positive
from greekbench.core.quantity import Quantity
from greekbench.estimators.base.block import Block
from greekbench.estimators.base.estimator import ESTIMATORS, Estimator
from greekbench.estimators.base.samples import Samples, derivatives
from greekbench.estimators.shared.narrow_steps import too_narrow
from greekbench.estimators.shared.scores import held_terms, likelihood_ratio, score_refusal
from greekbench.problems.base import Move
from greekbench.problems.pricing import Target
from greekbench.schemes.base import Scheme


@ESTIMATORS.register("mixed")
class Mixed(Estimator):
    """Split the step into a ramp from −ε to ε and a remainder. Unbiased for every ε."""

    epsilon: Positive

    orders: ClassVar[tuple[int, ...]] = (1,)

    def ramp(self, h: Real) -> Real:
        x = value_of(h)
        height = np.clip(0.5 + x / (2 * self.epsilon), 0, 1)
        if not isinstance(h, Jet):
            return height
        return h.chain(height, (np.abs(x) < self.epsilon) / (2 * self.epsilon), lambda: 0.0)

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> list[Samples]:
        move = Move.differentiating(quantities)
        held = held_terms(block, move)
        remainder = held.payout() - held.payout(self.ramp)
        payout = block.terms(move).payout(self.ramp) + remainder * likelihood_ratio(block, move)
        return derivatives(payout, quantities)

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        problem, wrt = target.problem, target.quantity.wrt
        return (
            scheme.path_refusal(wrt)
            or problem.hidden_break(wrt)
            or score_refusal(problem, wrt, scheme)
        )

    def caution(self, target: Target, scheme: Scheme) -> str | None:
        share = self.epsilon / target.problem.scale("strike")
        return scheme.score_caution(target.quantity.wrt) or too_narrow(target, share, "ε")
