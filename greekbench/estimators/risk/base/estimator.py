"""The interface of an estimator for risk measures."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import ClassVar

from greekbench.core.component import Registry
from greekbench.core.quantity import Quantity
from greekbench.core.run import Run
from greekbench.estimators.base.method import Bias, Method, UnknownTruthError
from greekbench.estimators.risk.base.losses import Losses
from greekbench.estimators.risk.base.simulation import WholeSample
from greekbench.measures.base import Measure
from greekbench.models.base.model import Model
from greekbench.problems.atoms import adds_noise
from greekbench.problems.risk import RiskProblem, RiskTarget
from greekbench.references.exact import Exact, NoReferenceError
from greekbench.references.prices.measures import risk_reference
from greekbench.schemes.base import Scheme

#: The fewest samples that may be expected on either side of a level.
FEWEST = 10


class RiskEstimator(Method[RiskProblem]):
    orders: ClassVar[tuple[int, ...]] = (1,)
    #: Whether `estimate` reads the path derivatives of the losses.
    reads_derivatives: ClassVar[bool] = True

    @abstractmethod
    def unsigned(self, sample: Losses, measure: Measure, quantity: Quantity) -> Run:
        """The measure, or its derivative in `quantity.wrt`.

        The interval must allow for the quantile being estimated from the same sample.
        """

    def estimate(self, sample: Losses, measure: Measure, quantity: Quantity) -> Run:
        run = self.unsigned(sample, measure, quantity)
        if quantity.sign > 0:
            return run
        return run._replace(estimate=-run.estimate, low=-run.high, high=-run.low)

    def kept_arrays(self, quantities: int) -> int:
        """How many arrays of the sample's length the method keeps until the run ends."""
        return 1

    def unfit(self, measure: Measure, quantity: Quantity, samples: int) -> str | None:
        """What the method needs of the measure and the sample size, and does not have."""
        return None

    def scheme_refusal(self, target: RiskTarget, scheme: Scheme) -> str | None:
        if any(adds_noise(target.problem, name) for name in target.quantity.wrt):
            return "without noise the losses tie, and their path derivatives have no order"
        return scheme.path_refusal(target.quantity.wrt)

    def limit(self, target: RiskTarget) -> Exact:
        """What the estimate tends to with its settings as they are. By default, the truth."""
        try:
            return risk_reference(target.problem, target.quantity)
        except NoReferenceError as error:
            raise UnknownTruthError(str(error), target.problem) from None

    def construction(self, problem: RiskProblem) -> WholeSample:
        return WholeSample()

    def sample_refusal(self, measure: Measure, quantity: Quantity, samples: int) -> str | None:
        if samples * measure.rarity < FEWEST - 1e-6:
            return (
                f"too few samples near the quantile: M must be at least "
                f"{math.ceil(FEWEST / measure.rarity - 1e-6):,} for {FEWEST} to lie beyond the level"
            )
        if quantity.order == 2 and self.reads_derivatives and not measure.is_point:
            return "it gives second derivatives of a quantile only"
        return self.unfit(measure, quantity, samples)

    def obstacle(self, target: RiskTarget) -> str | None:
        problem, quantity, samples = target
        reason = self.sample_refusal(problem.measure, quantity, samples)
        return reason or self.scheme_refusal(target, problem.scheme())

    def weakness(self, target: RiskTarget) -> str | None:
        problem = target.problem
        heavy = isinstance(problem.model, Model) and not problem.model.has_moment(
            2, problem.horizon
        )
        if heavy and problem.measure.span[1] == 1:
            return "the price has infinite variance, so standard errors cannot be trusted"
        return (
            problem.scheme().path_caution(target.quantity.wrt) if self.reads_derivatives else None
        )

    def expectation(self, target: RiskTarget) -> Exact:
        problem = self.construction(target.problem).simulated(target.problem)
        value, error = self.limit(self.section(target)._replace(problem=problem))
        return Exact(value, error + 0.1 * target.problem.scheme().distortion * abs(value))

    def bias(self, target: RiskTarget) -> Bias:
        """The bias of a sample quantile fades only with many samples beyond the level."""
        return "fading" if target.samples * target.problem.measure.rarity >= 1000 else "fixed"

    def slack(self, target: RiskTarget) -> float:
        """The bias of order 1/n, over an sd of order 1/√n, for the n samples in the tail."""
        return 2 * math.sqrt(
            self.scrambles / (self.section(target).samples * target.problem.measure.rarity)
        )


RISK_ESTIMATORS: Registry[RiskEstimator] = Registry("estimator", "greekbench.estimators.risk")
