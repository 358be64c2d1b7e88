"""Exact prices and Greeks, from whichever capability the model offers."""

from __future__ import annotations

from functools import lru_cache, partial

import numpy as np

from greekbench.core.quantity import Quantity
from greekbench.models.base import TransformModel
from greekbench.problem import Problem
from greekbench.references.differences import sensitivity
from greekbench.references.law import Exact, Law, NoReferenceError
from greekbench.references.transform import LogTransformLaw


@lru_cache(maxsize=64)
def law_of(problem: Problem) -> Law:
    """The law of the payoff's underlying, on the paths where the option is alive."""
    model, payoff = problem.model, problem.payoff
    durations = np.array(problem.schedule) * payoff.maturity
    if payoff.knock or payoff.average == "arithmetic" or not isinstance(model, TransformModel):
        raise NoReferenceError(f"no exact method covers this payoff under {model.name}")
    if payoff.average is None:
        durations = np.array([payoff.maturity])
    weights = np.full(len(durations), 1 / len(durations))
    cumulant = partial(model.cumulant, durations=durations, weights=weights)
    return LogTransformLaw(cumulant, model.entire_off_axis)


def expected_line(problem: Problem, line: tuple[float, float], offset: float = 0.0) -> Exact:
    """The discounted expectation of slope·A + intercept where the trigger h is above `offset`."""
    payoff, law = problem.payoff, law_of(problem)
    mass = law.below(payoff.strike + payoff.side * offset)
    if payoff.side > 0:
        mass = law.whole().without(mass)
    slope, intercept = line
    value = slope * mass.expectation + intercept * mass.probability
    error = mass.error * (abs(slope * payoff.strike) + abs(intercept))
    return Exact(float(problem.discount * value), float(problem.discount * error))


def price(problem: Problem) -> Exact:
    return expected_line(problem, problem.payoff.line())


@lru_cache(maxsize=4096)
def reference(problem: Problem, quantity: Quantity) -> Exact:
    """The true value of the quantity. Raises `NoReferenceError` if it cannot be computed."""
    return sensitivity(price, problem, quantity)
