"""What the methods that use a density share."""

from __future__ import annotations

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Real
from greekbench.estimators.base.block import Block
from greekbench.payoffs.parts.terms import Terms
from greekbench.problems.base import Move
from greekbench.problems.pricing import Problem
from greekbench.schemes.base import Scheme, ScoredScheme


def likelihood_ratio(block: Block, move: Move) -> Real:
    """The density after the move over the density before it, at the simulated state."""

    def compute() -> Real:
        scheme = block.at(move).scheme
        if not (move.tangents and isinstance(scheme, ScoredScheme)):
            return 1.0
        return jet.relative_exp(scheme.log_density(block.state()))

    return block.memo.get(("likelihood ratio", move), compute)


def held_terms(block: Block, move: Move) -> Terms:
    """The payoff after the move, in the state that was simulated. The discount still moves."""
    problem, scheme = block.at(move)
    return block.shared(("held", move), lambda: problem.terms(scheme.prices(block.state())))


def score_refusal(problem: Problem, wrt: tuple[str, ...], scheme: Scheme) -> str | None:
    """Why a likelihood ratio cannot give this derivative, if it cannot."""
    direct = [name for name in wrt if problem.moves_a_step(name)]
    if len(direct) > problem.continuous:
        return (
            f"{direct[0]} enters the payoff itself, not only the density, and the payoff is not "
            "smooth enough in it"
        )
    return scheme.score_refusal(wrt)
