"""Second derivatives by one pathwise and one likelihood ratio step, in either order.

Section 3.2 of "Estimating the Greeks". The direction `lr` moves a parameter with the path held
still, and `pw` moves it with the draws held still. Vanna takes spot by likelihood ratio.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Real
from greekbench.core.quantity import Quantity
from greekbench.estimators.base.block import Block
from greekbench.estimators.base.estimator import ESTIMATORS, Estimator
from greekbench.estimators.base.samples import Samples, signed
from greekbench.estimators.shared.scores import likelihood_ratio, score_refusal
from greekbench.problems.base import Move
from greekbench.problems.pricing import Target
from greekbench.schemes.base import GaussianScheme, Scheme, ScoredScheme

PAIR = ("lr", "pw")


class TwoSteps(Estimator):
    orders: ClassVar[tuple[int, ...]] = (2,)

    @abstractmethod
    def payout(self, block: Block, lr: Move, pw: Move, both: Move) -> Real:
        """A jet whose mixed derivative in `lr` and `pw` is the sample."""

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> list[Samples]:
        return [self._sample(block, q) if q.wrt else block.payout() for q in quantities]

    def _sample(self, block: Block, quantity: Quantity) -> Samples:
        pw, lr = (quantity.wrt[0], "pw"), (quantity.wrt[1], "lr")
        moves = (Move((), tangents, (PAIR,)) for tangents in ((lr,), (pw,), (lr, pw)))
        return signed(jet.part_of(self.payout(block, *moves), PAIR), quantity)

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        problem, wrt = target.problem, target.quantity.wrt
        if wrt and not problem.continuous:
            return "the payoff jumps, and the pathwise step would miss the jump"
        if wrt and not scheme.smooth_density:
            return "a tabulated density cannot be differentiated along a path"
        if wrt and problem.moves_a_step(wrt[1]):
            return f"{wrt[1]} enters the payoff itself, which has no second derivative"
        return scheme.path_refusal(wrt[:1]) or score_refusal(problem, wrt[1:], scheme)

    def caution(self, target: Target, scheme: Scheme) -> str | None:
        wrt = target.quantity.wrt
        return scheme.path_caution(wrt) or scheme.score_caution(wrt[1:])


@ESTIMATORS.register("lr_pathwise")
class LikelihoodRatioThenPathwise(TwoSteps):
    """Differentiate the likelihood ratio estimator along each path."""

    def payout(self, block: Block, lr: Move, pw: Move, both: Move) -> Real:
        before, (problem, after) = block.at(pw).scheme, block.at(both)
        assert isinstance(before, ScoredScheme)
        assert isinstance(after, ScoredScheme)
        state = block.state(pw)
        ratio = jet.relative_exp(after.log_density(state) - before.log_density(state))
        return problem.terms(block.prices(pw)).payout() * ratio


@ESTIMATORS.register("pathwise_lr")
class PathwiseThenLikelihoodRatio(TwoSteps):
    """Write the pathwise estimator as a function of the path, and weight it by the score."""

    def payout(self, block: Block, lr: Move, pw: Move, both: Move) -> Real:
        held, (problem, moved) = block.at(lr).scheme, block.at(both)
        assert isinstance(held, GaussianScheme)
        assert isinstance(moved, GaussianScheme)
        state = block.state()
        normals, _ = held.innovations(state)
        prices = moved.prices(state._replace(levels=moved.levels(normals, state.given)))
        return problem.terms(prices).payout() * likelihood_ratio(block, lr)

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        wrt = target.quantity.wrt
        if wrt and (not isinstance(scheme, GaussianScheme) or wrt[0] in scheme.mixing_parameters):
            return f"the path derivative in {wrt[0]} is not known as a function of the path"
        return super().unfit(target, scheme)
