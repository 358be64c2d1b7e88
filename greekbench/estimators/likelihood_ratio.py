"""The likelihood ratio method (LRM): Glasserman and Liu, eq. (10)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from greekbench.core.component import Positive, SettingError
from greekbench.core.quantity import Quantity
from greekbench.estimators.base import ESTIMATORS, Estimator
from greekbench.estimators.block import Block, Construction
from greekbench.estimators.samples import Samples, derivatives
from greekbench.estimators.scores import held_terms, likelihood_ratio, score_refusal
from greekbench.models.base import Model
from greekbench.models.inversion import Inversion
from greekbench.models.levy import LevyModel
from greekbench.models.scheme import Scheme, UnfitError
from greekbench.problem import Move, Problem, Target
from greekbench.references.law import Exact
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


@ESTIMATORS.register("likelihood_ratio", "lrm")
class LikelihoodRatio(Estimator):
    """Weight the payoff by the score of the path's density. The payoff may jump."""

    score: Literal["density", "time_change", "inversion"] | None = None
    truncation: Positive | None = None
    spacing: Positive | None = None

    @model_validator(mode="after")
    def _settings_fit_the_score(self) -> Self:
        for name in ("truncation", "spacing"):
            if getattr(self, name) and self.score not in (None, "inversion"):
                raise SettingError(name, f"{name} applies only to score: inversion")
        return self

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> list[Samples]:
        move = Move.differentiating(quantities)
        payout = held_terms(block, move).payout()
        return derivatives(payout * likelihood_ratio(block, move), quantities)

    def construction(self, problem: Problem) -> Construction:
        model = problem.model
        score = self.score or ("inversion" if self.truncation or self.spacing else model.best_score)
        if score == "inversion":
            return ByInversion(self.truncation, self.spacing)
        if score != model.own_score:
            raise UnfitError(f"the model has no {score} score; try score: {model.best_score}")
        return Construction()

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        return score_refusal(target.problem, target.quantity.wrt, scheme)

    def caution(self, target: Target, scheme: Scheme) -> str | None:
        return scheme.score_caution(target.quantity.wrt)

    def exact_mean(self, target: Target) -> Exact:
        if self.truncation or self.spacing:
            grids = ByInversion(self.truncation, self.spacing).scheme(target.problem).grids
            return tabulated(target.problem, target.quantity, next(iter(grids.values())))
        return super().exact_mean(target)
