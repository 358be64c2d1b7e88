"""Finite differences of a sample's risk measure."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Real
from greekbench.core.quantity import Quantity
from greekbench.core.run import Run
from greekbench.core.stencil import Leg
from greekbench.estimators.base.block import STILL
from greekbench.estimators.risk.base.estimator import RISK_ESTIMATORS, RiskEstimator
from greekbench.estimators.risk.base.losses import Losses
from greekbench.estimators.risk.base.simulation import SimulatedLosses
from greekbench.estimators.risk.shared.tail_means import run_of, sample_measure
from greekbench.estimators.shared.bumping import Bumping
from greekbench.measures.base import Measure
from greekbench.problems.base import Move
from greekbench.problems.risk import RiskProblem, RiskTarget
from greekbench.references.exact import Exact
from greekbench.references.prices.measures import distribution
from greekbench.references.rebuild import rebuilt
from greekbench.schemes.base import Scheme


@RISK_ESTIMATORS.register("finite_difference")
class BumpedMeasure(Bumping, RiskEstimator):
    """Bump a parameter by h = step·M^step_exponent and measure the sample again."""

    orders: ClassVar[tuple[int, ...]] = (1, 2)
    reads_derivatives: ClassVar[bool] = False

    def unsigned(self, sample: Losses, measure: Measure, quantity: Quantity) -> Run:
        assert isinstance(sample, SimulatedLosses)
        problem = RiskProblem(sample.simulation.problem.model, measure)
        legs = sample.simulation.prepared(
            self.legs, RiskTarget(problem, quantity._replace(sign=1), sample.size)
        )
        estimate, influence = 0.0, np.zeros(sample.size)
        for leg, weight in legs.items():
            value, pull = sample_measure(self._bumped(sample, leg) if leg else sample, measure)
            estimate, influence = estimate + weight * value, influence + weight * pull
        return run_of(estimate, influence)

    def _bumped(self, sample: SimulatedLosses, leg: Leg) -> Losses:
        move = Move(bumps=leg)
        scheme = sample.simulation.scheme(move)
        stream, drawn_at = ("model", STILL) if self.coupling == "common" else (repr(leg), move)

        def columns(draws: Any) -> dict[Any, Real]:
            return {(): jet.rows(scheme.prices(scheme.state(draws)), -1)}

        return Losses(lambda: sample.collect(columns, stream, drawn_at), sample.size)

    def relative_step(self, target: RiskTarget) -> float:
        """As for a digital payoff, on the samples that lie beyond the level."""
        order, beta = target.quantity.order, 2 if self.scheme == "central" else 1
        v = 2 * order - (self.coupling == "common")
        return (target.samples * target.problem.measure.rarity) ** (-1 / (2 * beta + v)) / order

    def scheme_refusal(self, target: RiskTarget, scheme: Scheme) -> str | None:
        return self.step_refusal(target)

    def limit(self, target: RiskTarget) -> Exact:
        problem = target.problem
        terms = [
            (weight, distribution(rebuilt(problem, dict(leg))).average(*problem.measure.span))
            for leg, weight in self.legs(target).items()
        ]
        return Exact(sum(w * e.value for w, e in terms), sum(abs(w) * e.error for w, e in terms))
