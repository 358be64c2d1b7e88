"""The true value of a quantity, for any kind of problem."""

from __future__ import annotations

from greekbench.core.quantity import Quantity
from greekbench.problems.base import BaseProblem
from greekbench.problems.pricing import Problem
from greekbench.problems.risk import RiskProblem
from greekbench.references.exact import Exact
from greekbench.references.prices.measures import risk_reference
from greekbench.references.prices.options import reference


def truth(problem: BaseProblem, quantity: Quantity) -> Exact:
    """Raises `NoReferenceError` if it cannot be computed."""
    if isinstance(problem, RiskProblem):
        return risk_reference(problem, quantity)
    assert isinstance(problem, Problem)
    return reference(problem, quantity)
