"""The interface of an estimator for payoffs."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

from greekbench.core.component import Registry
from greekbench.core.quantity import Quantity
from greekbench.core.run import EstimationError, Run
from greekbench.engine.moments import Moments
from greekbench.estimators.base.block import Block, ByOwnScheme
from greekbench.estimators.base.method import Method, UnknownTruthError
from greekbench.estimators.base.samples import Samples, moments_of
from greekbench.problems.atoms import atom_refusal
from greekbench.problems.pricing import Problem, Target
from greekbench.references.exact import Exact, NoReferenceError
from greekbench.references.prices.options import reference, require_standard
from greekbench.schemes.base import Scheme


class Tally:
    """One run of one estimator, block by block. This one averages the samples."""

    def __init__(self, estimator: Estimator, quantities: Sequence[Quantity]) -> None:
        self.estimator = estimator
        self.quantities = quantities
        self.moments = [Moments()] * len(quantities)

    def add(self, block: Block) -> None:
        found = self.estimator.moments(block, self.quantities)
        self.moments = [a.merged(b) for a, b in zip(self.moments, found, strict=True)]

    def runs(self) -> list[Run]:
        return [Run.of_mean(moments) for moments in self.moments]


class Estimator(Method[Problem]):
    """A way to turn paths into samples whose mean estimates a quantity.

    A method defines `sample`. It overrides `unfit`, `caution` and `exact_mean` where it has needs,
    weaknesses or a bias.
    """

    #: False leaves out the discount factor, as some sources do. The reference keeps it.
    discounted: bool = True

    #: Whether it works from prices at other parameters, and so can take a one-sided derivative.
    _compares_prices: ClassVar[bool] = False

    @abstractmethod
    def sample(self, block: Block, quantities: Sequence[Quantity]) -> Sequence[Samples]:
        """One sample per path for each quantity."""

    def construction(self, problem: Problem) -> ByOwnScheme:
        return ByOwnScheme()

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        """What the method needs and does not have here, if anything."""
        return None

    def caution(self, target: Target, scheme: Scheme) -> str | None:
        """Why the result may mislead, although the method runs."""
        return None

    def exact_mean(self, target: Target) -> Exact:
        """The expectation of a sample, on exact paths. By default the method is unbiased."""
        try:
            return reference(target.problem, target.quantity)
        except NoReferenceError as error:
            raise UnknownTruthError(str(error), target.problem) from None

    def tally(self, quantities: Sequence[Quantity]) -> Tally:
        return Tally(self, quantities)

    def view(self, block: Block) -> Block:
        return block if self.discounted else block._replace(discounted=False)

    def moments(self, block: Block, quantities: Sequence[Quantity]) -> list[Moments]:
        block = self.view(block)
        found = self.sample(block, quantities)
        if len(found) != len(quantities):
            raise EstimationError(
                f"sample gave {len(found)} results for {len(quantities)} quantities"
            )
        return [moments_of(samples, block) for samples in found]

    def obstacle(self, target: Target) -> str | None:
        scheme = self.construction(target.problem).scheme(target.problem)
        if target.problem.payoff.average == "geometric" and not scheme.positive:
            return "a geometric average needs positive prices, and these paths can go below zero"
        problem, wrt = target.problem, target.quantity.wrt
        return (
            problem.singularity(wrt)
            or atom_refusal(problem, wrt, self._compares_prices)
            or self.unfit(target, scheme)
        )

    def weakness(self, target: Target) -> str | None:
        problem = target.problem
        growth = problem.shape.growth
        if growth and not problem.model.has_moment(2 * growth, problem.payoff.maturity):
            return "the price has infinite variance, so standard errors cannot be trusted"
        return self.caution(target, self.construction(problem).scheme(problem))

    def expectation(self, target: Target) -> Exact:
        problem = self.construction(target.problem).simulated(target.problem)
        problem = replace(problem, discounted=self.discounted)
        # The formulas for a method's bias hold for the standard payoffs only.
        if type(self).exact_mean is not Estimator.exact_mean:
            require_standard(problem)
        value, error = self.exact_mean(self.section(target)._replace(problem=problem))
        if distortion := self.construction(target.problem).scheme(target.problem).distortion:
            size = abs(reference(problem, Quantity("price", ())).value)
            size /= math.prod(map(problem.scale, target.quantity.wrt))
            error += 0.1 * distortion * (abs(value) + size)
        return Exact(value, error)


ESTIMATORS: Registry[Estimator] = Registry("estimator", "greekbench.estimators")
