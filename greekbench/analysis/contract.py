"""The contract that every model, payoff and estimator must keep, built in or not.

For every quantity, an estimator either refuses with a reason or agrees with a value found without
it: its exact expectation, the exact reference, or else bumped prices on other paths.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from greekbench.analysis.evidence import critical_value, skewed_critical_value
from greekbench.core.quantity import Quantity
from greekbench.estimators.base import Estimator
from greekbench.estimators.finite_difference import FiniteDifference
from greekbench.experiment.fit import quantities_of
from greekbench.problem import Problem, Target
from greekbench.references.law import NoReferenceError
from greekbench.references.prices import reference
from greekbench.runner.simulate import Request, Run, Task, perform

#: The false-alarm rate of one comparison. A whole matrix makes some ten thousand.
LEVEL = 1e-8
#: The bias allowed where it is not known exactly, relative to the quantity's natural size.
BIAS = 0.03


class Clause(NamedTuple):
    estimator: Estimator
    quantity: Quantity
    status: Literal["agrees", "refused", "warned", "broken"]
    detail: str


def _simulate(
    problem: Problem, asked: dict[Estimator, list[Quantity]], samples: int, seed: int
) -> dict[tuple[Estimator, Quantity], Run | str]:
    found: dict[tuple[Estimator, Quantity], Run | str] = {}
    for construction in dict.fromkeys(e.construction(problem) for e in asked):
        estimators = [e for e in asked if e.construction(problem) == construction]
        cells = {f"{i} {q.name}": (e, q) for i, e in enumerate(estimators) for q in asked[e]}
        requests = tuple(
            Request(e, tuple(asked[e]), tuple(f"{i} {q.name}" for q in asked[e]))
            for i, e in enumerate(estimators)
        )
        outcome = perform(Task(problem, construction, samples, seed, requests, (0,)))
        found |= {cells[key]: run for key, _, run in outcome.runs}
        found |= {cells[key]: cause for key, cause in outcome.failures.items()}
    return found


@lru_cache(maxsize=4)
def _bumped(problem: Problem, samples: int, seed: int) -> dict[Quantity, Run | str]:
    bumping = FiniteDifference()
    runs = _simulate(problem, {bumping: quantities_of(problem)}, 4 * samples, seed + 1)
    return {quantity: run for (_, quantity), run in runs.items()}


def clauses(
    problem: Problem, estimators: Sequence[Estimator], samples: int = 30_000, seed: int = 0
) -> Iterator[Clause]:
    """One clause for each estimator and each quantity that the problem has."""
    asked: dict[Estimator, list[Quantity]] = {}
    for estimator in estimators:
        for quantity in quantities_of(problem):
            if reason := estimator.refusal(Target(problem, quantity, samples)):
                yield Clause(estimator, quantity, "refused", reason)
            else:
                asked.setdefault(estimator, []).append(quantity)
    for (estimator, quantity), run in _simulate(problem, asked, samples, seed).items():
        if isinstance(run, str):
            yield Clause(estimator, quantity, "broken", run)
        else:
            yield _judge(estimator, Target(problem, quantity, samples), run, seed)


def _judge(estimator: Estimator, target: Target, run: Run, seed: int) -> Clause:
    problem, quantity, samples = target
    z, warning = critical_value(LEVEL), estimator.warning(target)
    noise = _widened(run, samples, z)
    # What the estimate is held against: a name, a value, and the gap allowed.
    rivals = []
    try:
        exact = estimator.expectation(target)
        rivals.append(("its exact expectation", exact.value, noise + 10 * exact.error))
    except NoReferenceError:
        pass
    if warning is None and not rivals:
        try:
            size, name = reference(problem, Quantity("price", ())).value, "the reference"
            value, error = reference(problem, quantity)
            spread = 10 * error
        except NoReferenceError:
            bumped = _bumped(problem, samples, seed)
            price, other = bumped[Quantity("price", ())], bumped[quantity]
            if isinstance(price, str) or isinstance(other, str):
                return Clause(estimator, quantity, "broken", f"bumped prices failed: {other}")
            size, name = price.estimate, "bumped prices"
            value, spread = other.estimate, _widened(other, 4 * samples, z)
        size /= math.prod(2 * problem.scale(name) for name in quantity.wrt)
        rivals.append((name, value, math.hypot(noise, spread) + BIAS * max(abs(value), abs(size))))
    for name, value, allowed in rivals:
        if abs(run.estimate - value) > allowed + 1e-7 * abs(value) + 1e-10:
            detail = f"{run.estimate:.6g} ± {run.std_error:.2g}, but {name}: {value:.6g}"
            return Clause(estimator, quantity, "broken", detail)
    if warning:
        return Clause(estimator, quantity, "warned", warning)
    return Clause(estimator, quantity, "agrees", " and ".join(name for name, *_ in rivals))


def _widened(run: Run, samples: int, z: float) -> float:
    kurtosis = 1.0 if math.isnan(run.kurtosis) else run.kurtosis
    return skewed_critical_value(z, kurtosis, samples) * run.std_error
