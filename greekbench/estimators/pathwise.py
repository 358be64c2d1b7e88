"""The pathwise method, or infinitesimal perturbation analysis (IPA)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from greekbench.core.quantity import Quantity
from greekbench.estimators.base.block import Block
from greekbench.estimators.base.estimator import ESTIMATORS, Estimator
from greekbench.estimators.base.samples import Shared, derivatives
from greekbench.problems.base import Move
from greekbench.problems.pricing import Target
from greekbench.references.biases.smoothed import step_ignored
from greekbench.references.exact import Exact
from greekbench.schemes.base import Scheme


def pathwise_samples(block: Block, quantities: Sequence[Quantity]) -> tuple[Move, list[Shared]]:
    """The derivatives of g·1{h ≥ 0} on each path, which the smoothing methods start from too."""

    def differentiate() -> tuple[Move, list[Shared]]:
        move = Move.differentiating(quantities)
        samples = derivatives(block.payout(move), quantities)
        return move, [Shared(*pair) for pair in zip(quantities, samples, strict=True)]

    return block.shared(("pathwise", *quantities), differentiate)


@ESTIMATORS.register("pathwise", "ipa")
class Pathwise(Estimator):
    """Differentiate the payoff along each path. Unbiased if the payoff is continuous."""

    orders: ClassVar[tuple[int, ...]] = (1,)

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> list[Shared]:
        return pathwise_samples(block, quantities)[1]

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        return scheme.path_refusal(target.quantity.wrt)

    def caution(self, target: Target, scheme: Scheme) -> str | None:
        if self._misses_a_jump(target):
            return "the payoff jumps and a path derivative misses the jump, so it is biased"
        return None

    def exact_mean(self, target: Target) -> Exact:
        if self._misses_a_jump(target):
            return step_ignored(target.problem, target.quantity)
        return super().exact_mean(target)

    @staticmethod
    def _misses_a_jump(target: Target) -> bool:
        problem, quantity, _ = target
        return not problem.continuous and any(map(problem.crosses_a_step, quantity.wrt))
