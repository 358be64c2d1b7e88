"""An estimator's score as a function of the increment, beside the exact one."""

from __future__ import annotations

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array
from greekbench.capabilities.declaration import offered, required
from greekbench.capabilities.laws import IncrementDensity
from greekbench.capabilities.paths import IncrementScore
from greekbench.estimators.base.estimator import Estimator
from greekbench.experiment.grid.cell import Cell
from greekbench.problems.moves import Move
from greekbench.problems.pricing import Problem
from greekbench.references.biases.saddlepoint import increment_rule


def scores(cell: Cell, x: Array) -> tuple[Array, Array] | None:
    """The estimator's score of X alone, without the drift's term, and the exact one.

    None unless the cell is a first derivative on one date, by a score of the increment.
    """
    problem, quantity = cell.problem, cell.quantity
    if not (isinstance(problem, Problem) and isinstance(cell.estimator, Estimator)):
        return None
    if (
        not offered(problem.model, IncrementDensity)
        or len(problem.schedule) > 1
        or quantity.order != 1
    ):
        return None
    moved = problem.shifted(Move.differentiating([quantity]).shifts())
    scheme = offered(cell.estimator.construction(problem).scheme(moved), IncrementScore)
    if scheme is None:
        return None
    law = required(moved.model, IncrementDensity)
    densities = scheme.increment_log_density(x), law.log_density(x, moved.durations)
    ours, exact = (np.ravel(jet.part_of(d, quantity.wrt) + np.zeros(len(x))) for d in densities)
    return ours, exact


def _rule(cell: Cell) -> tuple[Array, Array]:
    problem = cell.problem
    if not (isinstance(problem, Problem) and (law := offered(problem.model, IncrementDensity))):
        return np.zeros(1), np.ones(1)
    return increment_rule(law, float(np.sum(problem.durations)))


def central_range(cell: Cell, points: int = 400) -> Array:
    """Increments from the 0.1% to the 99.9% quantile."""
    x, masses = _rule(cell)
    order = np.argsort(x)
    low, high = np.interp([1e-3, 1 - 1e-3], np.cumsum(masses[order]), x[order])
    return np.linspace(low, high, points)


def score_error(cell: Cell) -> float | None:
    """The root mean square error of the score, relative to the exact score's own."""
    x, masses = _rule(cell)
    found = scores(cell, x)
    if found is None or not found[1].any():
        return None
    ours, exact = found
    return float(np.sqrt(masses @ (ours - exact) ** 2 / (masses @ exact**2)))
