"""The contract that every model, payoff and estimator must keep, built in or not.

For every quantity, an estimator either refuses with a reason or agrees with a value found without
it: its exact expectation, the exact reference, or else bumped prices on other paths.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from greekbench.core.quantity import Quantity
from greekbench.core.run import Run
from greekbench.core.significance import critical_value, skewed_critical_value
from greekbench.estimators.method import Method
from greekbench.experiment.cell import Cell
from greekbench.experiment.fit import quantities_of
from greekbench.experiment.problems import estimators_of
from greekbench.problems.base import BaseProblem, Goal
from greekbench.references.differences import InaccurateError
from greekbench.references.law import NoReferenceError
from greekbench.references.truth import truth
from greekbench.runner.execute import single_runs

#: The false-alarm rate of one comparison. A whole matrix makes some ten thousand.
LEVEL = 1e-8
#: The bias allowed where it is not known exactly, relative to the quantity's natural size.
BIAS = 0.03
#: A disagreement is tested again with this many times the samples. A fault then stands out more,
#: while an event that was too rare to be in any sample turns up.
CONFIRMATION = 16

Status = Literal["agrees", "refused", "warned", "broken"]


class Clause(NamedTuple):
    problem: BaseProblem
    estimator: Method[Any]
    quantity: Quantity
    status: Status
    detail: str

    @property
    def subject(self) -> str:
        model, asked = self.problem.components.values()
        return (
            f"{self.estimator.name} for {self.quantity.name} of a {asked.name} under {model.name}"
        )


@lru_cache(maxsize=4)
def _bumped(problem: BaseProblem, samples: int, seed: int) -> dict[tuple[str, ...], Run | str]:
    bumping = estimators_of(problem).by_name()["finite_difference"]()
    cells = [
        Cell(problem, bumping, q, 4 * samples, 1, seed + 1, "") for q in quantities_of(problem)
    ]
    return {cell.quantity.wrt: run for cell, (run,) in single_runs(cells).items()}


def clauses(
    problem: BaseProblem,
    estimators: Sequence[Method[Any]],
    samples: int = 30_000,
    seed: int = 0,
    quantities: Collection[str] = (),
) -> Iterator[Clause]:
    """One clause for each estimator and each quantity named, or else each that the problem has."""
    cells = []
    for estimator in estimators:
        for quantity in (
            q for q in quantities_of(problem) if q.name in quantities or not quantities
        ):
            if reason := estimator.refusal(Goal(problem, quantity, samples)):
                yield Clause(problem, estimator, quantity, "refused", reason)
            else:
                cells.append(Cell(problem, estimator, quantity, samples, 1, seed, ""))
    found = _judged(cells)
    suspects = [cell for cell in cells if found[cell][0] == "broken"]
    larger = [replace(cell, samples=CONFIRMATION * samples) for cell in suspects]
    confirmed = _judged(larger)
    found |= {cell: confirmed[again] for cell, again in zip(suspects, larger, strict=True)}
    for cell, verdict in found.items():
        yield Clause(problem, cell.estimator, cell.quantity, *verdict)


def _judged(cells: Sequence[Cell]) -> dict[Cell, tuple[Status, str]]:
    return {
        cell: ("broken", run) if isinstance(run, str) else _judge(cell, run)
        for cell, (run,) in single_runs(cells).items()
    }


def _independent(cell: Cell, quantity: Quantity) -> tuple[str, float, float]:
    """The name of a value found without the cell's estimator, the value, and its uncertainty."""
    try:
        value, error = truth(cell.problem, quantity)
    except NoReferenceError:
        run = _bumped(cell.problem, cell.samples, cell.seed)[quantity.wrt]
        if isinstance(run, str):
            return f"bumping failed ({run})", math.nan, 0.0
        return "bumping", run.estimate, _noise(run, 4 * cell.samples)
    return "the reference", value, 10 * error


def _judge(cell: Cell, run: Run) -> tuple[Status, str]:
    estimator, target = cell.estimator, cell.target
    warning = estimator.warning(target)
    try:
        value, error = estimator.expectation(target)
        name, spread = "its exact expectation", 10 * error
        # Where a handful of samples carry the estimate, its standard error says little.
        approximate = not run.kurtosis * 100 < cell.samples and not (
            math.isnan(run.kurtosis) and run.std_error
        )
    except NoReferenceError as unknown:
        if isinstance(unknown, InaccurateError) and estimator.bias(target) == "fixed":
            return "warned", f"unchecked, because its bias is not known: {unknown}"
        if warning:
            return "warned", warning
        (name, value, spread), approximate = _independent(cell, cell.quantity), True
    allowed = (
        math.hypot(_noise(run, cell.samples), spread) + estimator.slack(target) * run.std_error
    )
    if approximate and (run.std_error or not value):
        _, size, _ = _independent(cell, Quantity("", ()))
        size /= math.prod(2 * cell.problem.scale(name) for name in cell.quantity.wrt)
        allowed += BIAS * max(abs(value), abs(size))
    if not abs(run.centre - value) <= allowed + 1e-6 * abs(value) + 1e-9:
        return "broken", f"{run.estimate:.6g} ± {run.std_error:.2g}, but {name} gives {value:.6g}"
    return ("warned", warning) if warning else ("agrees", name)


def _noise(run: Run, samples: int) -> float:
    kurtosis = 1.0 if math.isnan(run.kurtosis) else run.kurtosis
    return skewed_critical_value(critical_value(LEVEL), kurtosis, samples) * run.std_error
