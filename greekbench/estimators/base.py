"""The interface of an estimator."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

from greekbench.core.component import Component, Registry
from greekbench.core.moments import Moments
from greekbench.core.quantity import Quantity
from greekbench.estimators.block import Block, Construction
from greekbench.estimators.samples import Samples, moments_of
from greekbench.models.scheme import Scheme, UnfitError
from greekbench.problem import Problem, Target
from greekbench.references.law import Exact, NoReferenceError
from greekbench.references.prices import reference


class UnknownTruthError(NoReferenceError):
    """The estimator is unbiased for `problem`, but the true value is not known."""

    def __init__(self, reason: str, problem: Problem) -> None:
        super().__init__(reason)
        self.problem = problem


class Estimator(Component):
    """A way to turn paths into samples whose mean estimates a quantity.

    A method defines `sample`. It overrides `unfit`, `caution` and `exact_mean` where it has needs,
    weaknesses or a bias.
    """

    #: False leaves out the discount factor, as some sources do. The reference keeps it.
    discounted: bool = True

    #: The orders of derivative that the method estimates, besides the price.
    orders: ClassVar[tuple[int, ...]] = (1, 2)

    @abstractmethod
    def sample(self, block: Block, quantities: Sequence[Quantity]) -> Sequence[Samples]:
        """One sample per path for each quantity."""

    def construction(self, problem: Problem) -> Construction:
        return Construction()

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

    def moments(self, block: Block, quantities: Sequence[Quantity]) -> list[Moments]:
        block = block if self.discounted else block._replace(discounted=False)
        return [moments_of(samples, block) for samples in self.sample(block, quantities)]

    def refusal(self, target: Target) -> str | None:
        """Why this estimator cannot run on the target, or None if it can."""
        order = target.quantity.order
        if order and order not in self.orders:
            return f"it does not estimate {'first' if order == 1 else 'second'} derivatives"
        try:
            scheme = self.construction(target.problem).scheme(target.problem)
        except UnfitError as error:
            return str(error)
        if target.problem.payoff.average == "geometric" and not scheme.positive:
            return "a geometric average needs positive prices, and these paths can go below zero"
        return self.unfit(target, scheme)

    def warning(self, target: Target) -> str | None:
        problem = target.problem
        unbounded = problem.payoff.side > 0 and problem.payoff.line()[0] != 0
        if unbounded and not problem.model.has_moment(2, problem.payoff.maturity):
            return "the price has infinite variance, so standard errors cannot be trusted"
        return self.caution(target, self.construction(problem).scheme(problem))

    def expectation(self, target: Target) -> Exact:
        """What the estimate converges to as replications grow. Raises `NoReferenceError`."""
        model = self.construction(target.problem).law(target.problem.model)
        if model is None:
            raise NoReferenceError("the bias of the time steps is not known exactly")
        problem = replace(target.problem, model=model, discounted=self.discounted)
        return self.exact_mean(target._replace(problem=problem))


ESTIMATORS: Registry[Estimator] = Registry("estimator", "greekbench.estimators")
