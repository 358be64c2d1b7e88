"""Exact prices and Greeks, from whichever capability the model offers."""

from __future__ import annotations

from functools import lru_cache, partial

import numpy as np

from greekbench.autodiff.number import Array
from greekbench.capabilities.declaration import offered
from greekbench.capabilities.laws import GaussianLaw, LevyProcess, Transform
from greekbench.core.quantity import Quantity
from greekbench.models.base.model import Model
from greekbench.payoffs.parts.composition import StandardOption
from greekbench.problems.pricing import Problem
from greekbench.references.differences import sensitivity
from greekbench.references.exact import Exact, NoReferenceError
from greekbench.references.prices.lattice import LogReturns
from greekbench.references.prices.law import Law
from greekbench.references.prices.normal import ROUNDING, LognormalLaw, NeverAlive, NormalLaw
from greekbench.references.prices.recursions import by_recursion
from greekbench.references.prices.transform import LogTransformLaw, TransformLaw


def standard_option(problem: Problem) -> StandardOption:
    """The parts of the problem's payoff. Raises `NoReferenceError` unless all have formulas."""
    if problem.standard is None:
        raise NoReferenceError(f"no exact method covers the payoff {problem.payoff.name}")
    return problem.standard


def line_of(problem: Problem) -> tuple[float, float]:
    """The slope and intercept of the amount that the payoff pays."""
    pays = standard_option(problem).pays
    return pays.slope, pays.intercept


@lru_cache(maxsize=64)
def law_of(problem: Problem) -> Law:
    """The law of the payoff's underlying, on the paths where the option is alive."""
    watches, _, barrier = option = standard_option(problem)
    model, maturity = problem.model, problem.payoff.maturity
    durations = np.array(problem.schedule) * maturity
    if barrier is None and watches.is_linear(model.logarithmic):
        # The earlier dates stay even where they have no weight: they shape a model's time steps.
        weights = watches.weights(len(durations))
        return weighted_sum(model, durations, weights / weights.sum())
    knows_its_law = offered(model, GaussianLaw) is not None or offered(model, Transform) is not None
    if model.deviation(maturity) == 0 and knows_its_law:
        return _without_noise(model, option, durations)
    if levy := offered(model, LevyProcess):
        return by_recursion(LogReturns(levy), option, durations)
    features = [watches.description] * bool(watches.averaged) + ["barrier"] * bool(barrier)
    raise NoReferenceError(
        f"no exact method covers the {' with a '.join(features)} under {model.name}"
    )


def _without_noise(model: Model, option: StandardOption, durations: Array) -> Law:
    (watches, _, barrier), dates = option, np.eye(len(durations))
    path = np.array([weighted_sum(model, durations, d).whole().expectation for d in dates])
    if barrier:
        knocked = (
            barrier.side * (path[: barrier.dates] - barrier.level) < -1e-14 * path.max()
        ).any()
        if knocked != barrier.knocks_in:
            return NeverAlive()
    if not watches.is_linear(logarithmic=False):
        return LognormalLaw(float(np.log(path).mean()), 0.0)
    return NormalLaw(float(path.mean() if watches.averaged else path[-1]), 0.0)


def weighted_sum(model: Model, durations: Array, weights: Array) -> Law:
    """The law of a weighted sum of the model's own coordinate over the dates, as a price."""
    if gaussian := offered(model, GaussianLaw):
        mean, variance = gaussian.mean_and_variance(durations, weights)
        return (LognormalLaw if model.logarithmic else NormalLaw)(mean, variance**0.5)
    transform = offered(model, Transform)
    if transform is None:
        raise NoReferenceError(f"{model.name} has neither a closed form nor a transform")
    cumulant = partial(transform.cumulant, durations=durations, weights=weights)
    spread = model.deviation(durations.sum())
    if spread == 0:
        level = float(cumulant(np.array([1j]))[0].imag)
        return (LognormalLaw if model.logarithmic else NormalLaw)(level, 0.0)
    if model.logarithmic:
        return LogTransformLaw(cumulant, transform.entire_off_axis)
    return TransformLaw(cumulant, model.spot + spread, spread, transform.entire_off_axis, floor=0.0)


def expected_line(
    problem: Problem, line: tuple[float, float], offset: float = 0.0, law: Law | None = None
) -> Exact:
    """The discounted expectation of slope·A + intercept where the trigger h is above `offset`."""
    pays, law = standard_option(problem).pays, law or law_of(problem)
    level = pays.strike + pays.side * offset
    mass = law.below(level)
    if pays.side > 0:
        mass = law.whole().without(mass)
    slope, intercept = line
    value = slope * mass.expectation + intercept * mass.probability
    error = abs(slope) * mass.kink_error + abs(slope * level + intercept) * mass.error
    # The value is a difference of terms that can be far larger than it is.
    error += ROUNDING * (4 * abs(slope * law.whole().expectation) + abs(intercept))
    return Exact(float(problem.discount * value), float(problem.discount * error))


def price(problem: Problem) -> Exact:
    return expected_line(problem, line_of(problem))


@lru_cache(maxsize=4096)
def reference(problem: Problem, quantity: Quantity) -> Exact:
    """The true value of the quantity. Raises `NoReferenceError` if it cannot be computed."""
    return sensitivity(price, problem, quantity)
