"""Second derivatives by a pathwise step, and then a likelihood ratio one (PW-LR).

    sample = D · ∂ log f/∂θ₂ + ∂D/∂θ₂

where D is the path derivative dV/dθ₁, written as a function of the path, and ∂/∂θ₂ holds the path
still. So the steps must be Gaussian: their normals can then be recovered from the path.

Conditions: the payoff V is continuous, and the density f is smooth in the path. The parameter that
goes by likelihood ratio does not move a kink. It is unbiased, and for second derivatives only.

Source: section 3.2 of the lecture notes "Estimating the Greeks", which follow chapter 7 of
Glasserman (2004), "Monte Carlo Methods in Financial Engineering".
"""

from __future__ import annotations

from greekbench.autodiff.number import Real
from greekbench.capabilities.declaration import offered, required
from greekbench.capabilities.paths import GaussianSteps
from greekbench.core.objections import Cannot, Objections
from greekbench.estimators.base.block import Block
from greekbench.estimators.base.estimator import ESTIMATORS
from greekbench.estimators.shared.scores import likelihood_ratio
from greekbench.estimators.shared.two_steps import TwoSteps
from greekbench.problems.moves import Move
from greekbench.problems.pricing import Target
from greekbench.schemes.base import Scheme


@ESTIMATORS.register("pathwise_lr")
class PathwiseThenLikelihoodRatio(TwoSteps):
    """Write the pathwise estimator as a function of the path, and weight it by the score."""

    def payout(self, block: Block, lr: Move, pw: Move, both: Move) -> Real:
        problem = block.at(both).problem
        held, moved = (required(block.at(move).scheme, GaussianSteps) for move in (lr, both))
        state = block.state()
        normals, _ = held.innovations(state)
        prices = moved.prices(state._replace(levels=moved.levels(normals, state.given)))
        return problem.terms(prices).payout() * likelihood_ratio(block, lr)

    def objections(self, target: Target, scheme: Scheme) -> Objections:
        wrt, steps = target.quantity.wrt, offered(scheme, GaussianSteps)
        if wrt and (steps is None or wrt[0] in steps.mixing_parameters):
            yield Cannot(f"the path derivative in {wrt[0]} is not known as a function of the path")
        yield from super().objections(target, scheme)
