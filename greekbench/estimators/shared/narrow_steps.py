"""A method that sees a jump only through the paths close to it needs some paths to be there."""

from __future__ import annotations

from greekbench.core.objections import Beware, Objections
from greekbench.problems.pricing import Target

#: A run should have at least this many paths that close.
FEWEST = 3


def too_narrow(target: Target, share: float, what: str) -> Objections:
    """A warning, if a step or kernel that is this `share` of the law's width will miss the jump.

    The samples then show no trace of it: their mean is wrong, and their standard error is small.
    """
    problem, quantity, samples = target
    order = sum(map(problem.crosses_a_step, quantity.wrt))
    if order > problem.continuous and samples * share < FEWEST:
        yield Beware(
            f"{what} is so small that hardly any path of a run is that close to the payoff's kink "
            "or jump, so the standard error cannot be trusted"
        )
