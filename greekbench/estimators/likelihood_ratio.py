"""The likelihood ratio method (LRM): Glasserman and Liu, eq. (10)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from greekbench.core import jet
from greekbench.core.component import Positive
from greekbench.core.jet import Real
from greekbench.core.quantity import Quantity
from greekbench.estimators.base import ESTIMATORS, Estimator
from greekbench.estimators.block import Block, Construction
from greekbench.estimators.samples import Samples, derivatives
from greekbench.models.inversion import Inversion
from greekbench.models.levy import LevyModel
from greekbench.models.scheme import Scheme, ScoredScheme
from greekbench.payoffs.terms import Terms
from greekbench.problem import Move, Problem, Target
from greekbench.references.law import Exact
from greekbench.references.tabulated import tabulated


def likelihood_ratio(block: Block, move: Move) -> Real:
    """The density after the move over the density before it, at the simulated state."""

    def compute() -> Real:
        scheme = block.at(move).scheme
        assert isinstance(scheme, ScoredScheme)
        return jet.relative_exp(scheme.log_density(block.state()))

    return block.memo.get(("likelihood ratio", move), compute)


def held_terms(block: Block, move: Move) -> Terms:
    """The payoff after the move, on paths that stay where they are. The discount still moves."""
    return block.shared(("held", move), lambda: block.at(move).problem.terms(block.prices()))


def score_refusal(target: Target, scheme: Scheme) -> str | None:
    """Why a likelihood ratio cannot give this derivative, if it cannot."""
    problem, wrt = target.problem, target.quantity.wrt
    if not isinstance(scheme, ScoredScheme):
        return f"{problem.model.name} has no density to differentiate"
    direct = [name for name in wrt if problem.moves_a_step(name)]
    if len(direct) > problem.payoff.continuous:
        return (
            f"{direct[0]} enters the payoff itself, not only the density, and the payoff is not "
            "smooth enough in it"
        )
    return scheme.score_refusal(wrt)


@dataclass(frozen=True)
class ByInversion(Construction):
    truncation: float | None
    spacing: float | None

    stream: ClassVar[str] = "inversion"

    def scheme(self, problem: Problem) -> Inversion:
        assert isinstance(problem.model, LevyModel)
        return Inversion(problem.model, problem.durations, self.truncation, self.spacing)


@ESTIMATORS.register("likelihood_ratio", "lrm")
class LikelihoodRatio(Estimator):
    """Weight the payoff by the score of the path's density. The payoff may jump."""

    score: Literal["inversion"] = "inversion"
    truncation: Positive | None = None
    spacing: Positive | None = None

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> list[Samples]:
        move = Move.differentiating(quantities)
        payout = held_terms(block, move).payout()
        return derivatives(payout * likelihood_ratio(block, move), quantities)

    def construction(self, problem: Problem) -> Construction:
        return ByInversion(self.truncation, self.spacing)

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        return score_refusal(target, scheme)

    def caution(self, target: Target, scheme: Scheme) -> str | None:
        assert isinstance(scheme, ScoredScheme)
        return scheme.score_caution(target.quantity.wrt)

    def exact_mean(self, target: Target) -> Exact:
        scheme = self.construction(target.problem).scheme(target.problem)
        if isinstance(scheme, Inversion) and (self.truncation or self.spacing):
            return tabulated(target.problem, target.quantity, *list(scheme.grids.values())[:1])
        return super().exact_mean(target)
