"""The likelihood ratio method (LRM): Glasserman and Liu, eq. (10)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from greekbench.core import jet
from greekbench.core.component import Positive, SettingError
from greekbench.core.quantity import Quantity
from greekbench.estimators.base import ESTIMATORS, Estimator
from greekbench.estimators.block import Block, Construction
from greekbench.estimators.method import Bias
from greekbench.estimators.samples import Samples, derivatives
from greekbench.estimators.scores import held_terms, likelihood_ratio, score_refusal
from greekbench.models.base import Model
from greekbench.models.closed_form import Density, Saddlepoint
from greekbench.models.inversion import Inversion
from greekbench.models.levy import DensityModel, LevyModel
from greekbench.models.scheme import Scheme, UnfitError
from greekbench.problems.base import Move
from greekbench.problems.pricing import Problem, Target
from greekbench.references.law import Exact
from greekbench.references.prices import price
from greekbench.references.saddlepoint import with_saddlepoint_score
from greekbench.references.tabulated import tabulated


@dataclass(frozen=True)
class ByInversion(Construction):
    truncation: float | None
    spacing: float | None

    stream: ClassVar[str] = "inversion"

    def scheme(self, problem: Problem) -> Inversion:
        if not isinstance(problem.model, LevyModel):
            raise UnfitError("inversion needs a model with independent log returns")
        return Inversion(problem.model, problem.durations, self.truncation, self.spacing)

    def law(self, model: Model) -> Model:
        return model


@dataclass(frozen=True)
class ByClosedForm(Construction):
    """The model's own paths, with the exact density or a saddlepoint approximation of `order`."""

    order: int | None

    def scheme(self, problem: Problem) -> Scheme:
        model, durations = problem.model, problem.durations
        if not isinstance(model, DensityModel) or model.as_simulated() is None:
            raise UnfitError(f"the model has no such score; try score: {model.best_score}")
        return (
            Saddlepoint(model, durations, self.order) if self.order else Density(model, durations)
        )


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
        # Centring the payoff too leaves the mean as it is, and makes the standard error right.
        product = (payout - jet.mean(payout)) * (ratio - jet.mean(ratio))
        return derivatives(payout + product * (block.size / (block.size - 1)), quantities)

    def construction(self, problem: Problem) -> Construction:
        model = problem.model
        score = self.score or ("inversion" if self.truncation or self.spacing else model.best_score)
        if score == "inversion":
            return ByInversion(self.truncation, self.spacing)
        if score == model.own_score:
            return Construction()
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
        """A table has a small bias of its own, which a tight tolerance would show."""
        return "fixed" if isinstance(self.construction(target.problem), ByInversion) else "none"

    def exact_mean(self, target: Target) -> Exact:
        problem, quantity, _ = target
        if self.truncation or self.spacing:
            grids = ByInversion(self.truncation, self.spacing).scheme(problem).grids
            return tabulated(problem, quantity, next(iter(grids.values())))
        if self.score != "saddlepoint" or not quantity.wrt:
            return super().exact_mean(target)
        value, error = with_saddlepoint_score(problem, quantity, self.order or 1, self.centered)
        offset = 0.0 if self.centered else (self.offset or 0.0) * quantity.sign
        return Exact(value + offset * price(problem).value, error)
