"""Finite differences: section 1 of "Estimating the Greeks"."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from greekbench.autodiff.jet import Real
from greekbench.core.quantity import Quantity
from greekbench.core.stencil import Leg
from greekbench.estimators.base.block import Block
from greekbench.estimators.base.estimator import ESTIMATORS, Estimator
from greekbench.estimators.base.samples import Samples
from greekbench.estimators.shared.bumping import Bumping
from greekbench.estimators.shared.narrow_steps import too_narrow
from greekbench.problems.base import Move
from greekbench.problems.pricing import Target
from greekbench.references.exact import Exact
from greekbench.references.prices.options import price
from greekbench.references.rebuild import rebuilt
from greekbench.schemes.base import Scheme


@ESTIMATORS.register("finite_difference")
class FiniteDifference(Bumping, Estimator):
    """Bump a parameter by h = step·M^step_exponent and price again."""

    _compares_prices: ClassVar[bool] = True

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> list[Samples]:
        samples = []
        for quantity in quantities:
            legs = block.prepared(self.legs, block.target(quantity))
            samples.append(sum(weight * self._payout(block, leg) for leg, weight in legs.items()))
        return samples

    def _payout(self, block: Block, leg: Leg) -> Real:
        move = Move(bumps=leg)
        if self.coupling == "common" or not leg:
            return block.payout(move)
        problem, scheme = block.at(move)

        def simulate() -> Real:
            # One stream per leg, so that a leg's numbers do not depend on which others are run.
            return scheme.prices(
                scheme.state(block.streams(repr(leg)).block(scheme.draw, block.size))
            )

        return problem.terms(block.memo.get(("independent", leg), simulate)).payout()

    def relative_step(self, target: Target) -> float:
        """Balance a squared bias of order h^2β against a variance of order 1 / (M·h^v)."""
        problem, quantity = target.problem, target.quantity
        beta = 2 if self.scheme == "central" else 1
        v = 2 * quantity.order
        if self.coupling == "common":
            own = problem.model.own_scheme(problem.durations)
            lipschitz = problem.continuous and own.path_refusal(quantity.wrt) is None
            v = max(v - (3 if lipschitz else 1), 0)
        # With v = 0 a small step costs nothing, so the bias is pushed well below the noise.
        return (1 / quantity.order if v else 0.1) * target.samples ** (-1 / (2 * beta + v))

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        return self.step_refusal(target)

    def caution(self, target: Target, scheme: Scheme) -> str | None:
        shifts = [shift for leg in self.legs(target) for shift in leg]
        if not shifts or self.coupling == "independent" or self._is_noiseless(target.problem):
            return None
        share = max(abs(h) / target.problem.scale(name) for name, h in shifts)
        return too_narrow(target, share, "the step")

    def exact_mean(self, target: Target) -> Exact:
        legs = self.legs(target).items()
        terms = [(weight, price(rebuilt(target.problem, dict(leg)))) for leg, weight in legs]
        return Exact(
            sum(weight * exact.value for weight, exact in terms),
            sum(abs(weight) * (exact.error + 1e-15 * abs(exact.value)) for weight, exact in terms),
        )
