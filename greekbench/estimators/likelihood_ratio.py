"""The likelihood ratio method (LRM): Glasserman and Liu, eq. (10)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Real
from greekbench.core.component import Positive, SettingError
from greekbench.core.quantity import Quantity
from greekbench.engine.source import Source
from greekbench.estimators.base.block import Block, ByOwnScheme
from greekbench.estimators.base.estimator import ESTIMATORS, Estimator
from greekbench.estimators.base.method import Bias
from greekbench.estimators.base.samples import Samples, derivatives
from greekbench.estimators.shared.scores import held_terms, likelihood_ratio, score_refusal
from greekbench.models.base.levy import DensityModel, LevyModel
from greekbench.problems.base import Move
from greekbench.problems.pricing import Problem, Target
from greekbench.references.biases.saddlepoint import with_saddlepoint_score
from greekbench.references.biases.tabulated import tabulated
from greekbench.references.exact import Exact
from greekbench.references.prices.options import price
from greekbench.schemes.base import Scheme, UnfitError
from greekbench.schemes.increments import Density, Saddlepoint
from greekbench.schemes.inversion.even_grid import EvenGrid
from greekbench.schemes.inversion.scheme import Inversion, Tabulation


@dataclass(frozen=True)
class ByInversion(ByOwnScheme):
    tabulation: Tabulation

    stream: ClassVar[str] = "inversion"

    def scheme(self, problem: Problem) -> Inversion:
        if not isinstance(problem.model, LevyModel):
            raise UnfitError("inversion needs a model with independent log returns")
        tabulation = self.tabulation._replace(fineness=problem.resolution.used)
        return Inversion(problem.model, problem.durations, tabulation)

    def simulated_truth(self, problem: Problem, quantity: Quantity) -> Exact:
        if all(isinstance(grid, EvenGrid) for grid in self.scheme(problem).grids.values()):
            return tabulated(problem, quantity, *self.tabulation[:2])
        return super().simulated_truth(problem, quantity)


@dataclass(frozen=True)
class ByClosedForm(ByOwnScheme):
    """The model's own paths, with the exact density or a saddlepoint approximation of `order`."""

    order: int | None

    def scheme(self, problem: Problem) -> Scheme:
        model, durations = problem.model, problem.durations
        if not isinstance(model, DensityModel) or model.as_simulated() is None:
            raise UnfitError(f"the model has no such score; try score: {model.best_score}")
        return (
            Saddlepoint(model, durations, self.order) if self.order else Density(model, durations)
        )


def _pilot_mean(block: Block, move: Move) -> Real:
    """The mean payout of as many other paths, which are pseudo-random and held still."""
    still, (problem, moved) = block.at(Move()).scheme, block.at(move)
    source = Source(block.streams("centring").generator)
    state = still.state(still.draw(source, block.size))
    return jet.mean(problem.terms(moved.prices(state)).payout())


@ESTIMATORS.register("likelihood_ratio", "lrm")
class LikelihoodRatio(Estimator):
    """Weight the payoff by the score of the path's density. The payoff may jump."""

    score: Literal["density", "time_change", "inversion", "saddlepoint"] | None = None
    truncation: Positive | None = None
    spacing: Positive | None = None
    order: Literal[1, 2] | None = None
    #: Subtract the score's sample mean.
    centered: bool = False
    #: A constant added to the score, to reproduce a misprinted formula.
    offset: float | None = None

    @model_validator(mode="after")
    def _settings_fit_the_score(self) -> Self:
        for name in ("truncation", "spacing"):
            if getattr(self, name) and self.score not in (None, "inversion"):
                raise SettingError(name, f"{name} applies only to score: inversion")
        for name in ("order", "offset"):
            if getattr(self, name) and self.score != "saddlepoint":
                raise SettingError(name, f"{name} applies only to score: saddlepoint")
        return self

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> list[Samples]:
        move = Move.differentiating(quantities)
        payout, ratio = held_terms(block, move).payout(), likelihood_ratio(block, move)
        if self.offset:
            ratio = ratio + self.offset * sum(move.shifts().values())
        if not self.centered:
            return derivatives(payout * ratio, quantities)
        if self.sampler == "sobol":
            # Sobol points are not independent, so centring on their own means would add a bias.
            return derivatives(
                payout + (payout - _pilot_mean(block, move)) * (ratio - 1.0), quantities
            )
        # Centring the payoff too leaves the mean as it is, and makes the standard error right.
        product = (payout - jet.mean(payout)) * (ratio - jet.mean(ratio))
        return derivatives(payout + product * (block.size / (block.size - 1)), quantities)

    def construction(self, problem: Problem) -> ByOwnScheme:
        model = problem.model
        score = self.score or ("inversion" if self.truncation or self.spacing else model.best_score)
        if score == "inversion":
            # A model that is always simulated from a table keeps its own, which has the right law.
            return ByInversion(Tabulation(self.truncation, self.spacing, score != model.own_score))
        if score == model.own_score:
            return ByOwnScheme()
        if score == "time_change":
            raise UnfitError(f"the model has no time change; try score: {model.best_score}")
        return ByClosedForm(self.order or 1 if score == "saddlepoint" else None)

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        if self.score == "saddlepoint" and target.quantity.wrt and not target.problem.continuous:
            return (
                "the saddlepoint score takes the drift pathwise, which would miss the payoff's jump"
            )
        return score_refusal(target.problem, target.quantity.wrt, scheme)

    def caution(self, target: Target, scheme: Scheme) -> str | None:
        return scheme.score_caution(target.quantity.wrt)

    def bias(self, target: Target) -> Bias:
        """A default table's bias is counted as the simulation's own."""
        return "fixed" if self.truncation or self.spacing or self.score == "saddlepoint" else "none"

    def expectation(self, target: Target) -> Exact:
        construction = self.construction(target.problem)
        if isinstance(construction, ByInversion) and not construction.scheme(target.problem).law():
            problem = replace(target.problem, discounted=self.discounted)
            return construction.simulated_truth(problem, target.quantity)
        return super().expectation(target)

    def exact_mean(self, target: Target) -> Exact:
        problem, quantity, _ = target
        if self.score != "saddlepoint" or not quantity.wrt:
            return super().exact_mean(target)
        value, error = with_saddlepoint_score(problem, quantity, self.order or 1, self.centered)
        offset = 0.0 if self.centered else (self.offset or 0.0) * quantity.sign
        return Exact(value + offset * price(problem).value, error)
