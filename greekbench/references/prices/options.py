"""Exact prices and Greeks, from whichever capability the model offers."""

from __future__ import annotations

from functools import lru_cache, partial

import numpy as np

from greekbench.autodiff.jet import Array
from greekbench.core.quantity import Quantity
from greekbench.models.base.levy import LevyModel
from greekbench.models.base.model import GaussianModel, Model, TransformModel
from greekbench.problems.pricing import Problem
from greekbench.references.differences import sensitivity
from greekbench.references.exact import Exact, NoReferenceError
from greekbench.references.prices.lattice import LogReturns
from greekbench.references.prices.law import Law
from greekbench.references.prices.normal import ROUNDING, LognormalLaw, NeverAlive, NormalLaw
from greekbench.references.prices.recursions import by_recursion
from greekbench.references.prices.transform import LogTransformLaw, TransformLaw


def require_standard(problem: Problem) -> None:
    if not problem.payoff.is_standard:
        raise NoReferenceError(f"no exact method covers the payoff {problem.payoff.name}")


@lru_cache(maxsize=64)
def law_of(problem: Problem) -> Law:
    """The law of the payoff's underlying, on the paths where the option is alive."""
    require_standard(problem)
    model, payoff = problem.model, problem.payoff
    durations = np.array(problem.schedule) * payoff.maturity
    natural = "geometric" if model.logarithmic else "arithmetic"
    if payoff.knock is None and payoff.average in (None, natural):
        # The earlier dates stay even where they have no weight: they shape a model's time steps.
        weights = (
            np.ones(len(durations))
            if payoff.average
            else np.eye(1, len(durations), len(durations) - 1)[0]
        )
        return weighted_sum(model, durations, weights / weights.sum())
    if model.deviation(payoff.maturity) == 0 and isinstance(model, GaussianModel | TransformModel):
        return _without_noise(problem, durations)
    if isinstance(model, LevyModel):
        return by_recursion(LogReturns(model), payoff, durations)
    features = [f"{payoff.average} average"] * bool(payoff.average) + ["barrier"] * bool(
        payoff.knock
    )
    raise NoReferenceError(
        f"no exact method covers the {' with a '.join(features)} under {model.name}"
    )


def _without_noise(problem: Problem, durations: Array) -> Law:
    payoff, dates = problem.payoff, np.eye(len(durations))
    path = np.array([weighted_sum(problem.model, durations, d).whole().expectation for d in dates])
    if payoff.knock and payoff.barrier is not None:
        side = 1 if payoff.knock.startswith("down") else -1
        knocked = (side * (path[: payoff.watched] - payoff.barrier) < -1e-14 * path.max()).any()
        if knocked == payoff.knock.endswith("out"):
            return NeverAlive()
    if payoff.average == "geometric":
        return LognormalLaw(float(np.log(path).mean()), 0.0)
    return NormalLaw(float(path.mean() if payoff.average else path[-1]), 0.0)


def weighted_sum(model: Model, durations: Array, weights: Array) -> Law:
    """The law of a weighted sum of the model's own coordinate over the dates, as a price."""
    if isinstance(model, GaussianModel):
        mean, variance = model.mean_and_variance(durations, weights)
        return (LognormalLaw if model.logarithmic else NormalLaw)(mean, variance**0.5)
    if not isinstance(model, TransformModel):
        raise NoReferenceError(f"{model.name} has neither a closed form nor a transform")
    cumulant = partial(model.cumulant, durations=durations, weights=weights)
    spread = model.deviation(durations.sum())
    if spread == 0:
        level = float(cumulant(np.array([1j]))[0].imag)
        return (LognormalLaw if model.logarithmic else NormalLaw)(level, 0.0)
    if model.logarithmic:
        return LogTransformLaw(cumulant, model.entire_off_axis)
    return TransformLaw(cumulant, model.spot + spread, spread, model.entire_off_axis, floor=0.0)


def expected_line(
    problem: Problem, line: tuple[float, float], offset: float = 0.0, law: Law | None = None
) -> Exact:
    """The discounted expectation of slope·A + intercept where the trigger h is above `offset`."""
    payoff, law = problem.payoff, law or law_of(problem)
    level = payoff.strike + payoff.side * offset
    mass = law.below(level)
    if payoff.side > 0:
        mass = law.whole().without(mass)
    slope, intercept = line
    value = slope * mass.expectation + intercept * mass.probability
    error = abs(slope) * mass.kink_error + abs(slope * level + intercept) * mass.error
    # The value is a difference of terms that can be far larger than it is.
    error += ROUNDING * (4 * abs(slope * law.whole().expectation) + abs(intercept))
    return Exact(float(problem.discount * value), float(problem.discount * error))


def price(problem: Problem) -> Exact:
    return expected_line(problem, problem.payoff.line())


@lru_cache(maxsize=4096)
def reference(problem: Problem, quantity: Quantity) -> Exact:
    """The true value of the quantity. Raises `NoReferenceError` if it cannot be computed."""
    return sensitivity(price, problem, quantity)
