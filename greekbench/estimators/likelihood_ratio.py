"""The likelihood ratio method (LRM), or score function method.

The path is held still, and its density f is differentiated instead. For the discounted payoff V,

    sample = V·∂ log f + ∂V

where ∂V is only what the parameter does to the payoff directly, as through the discount factor. To
second order the weight is ∂²f/f. The four choices of f are the `Score` classes below.

Conditions: the path has a density that is smooth in the parameter, and the parameter does not move
a jump of the payoff. The payoff may jump. It is unbiased if f is the density that the paths have.

Source: eq. (10) of Glasserman and Liu (2010), "Estimating Greeks in simulating Lévy-driven models".
The other equation numbers in this file are theirs too.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from greekbench.adapters.hooks import overridden
from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Real
from greekbench.capabilities.declaration import offered, required
from greekbench.capabilities.laws import IncrementDensity, LevyDensity, LevyProcess, RandomClock
from greekbench.core.component import Positive, SettingError
from greekbench.core.objections import Cannot, Objections
from greekbench.core.quantity import Quantity
from greekbench.estimators.base.block import Block
from greekbench.estimators.base.estimator import ESTIMATORS, Estimator
from greekbench.estimators.base.method import Bias
from greekbench.estimators.base.samples import derivatives
from greekbench.estimators.base.simulation import ByOwnScheme
from greekbench.estimators.shared.scores import held_terms, likelihood_ratio, score_objections
from greekbench.models.base.model import Model
from greekbench.problems.moves import Move
from greekbench.problems.pricing import Problem, Target
from greekbench.schemes.base import Scheme
from greekbench.schemes.increments import ClosedFormDensity, Saddlepoint
from greekbench.schemes.inversion.scheme import Inversion, Tabulation

ScoreName = Literal["density", "time_change", "inversion", "saddlepoint"]


@ESTIMATORS.register("likelihood_ratio", "lrm")
class LikelihoodRatio(Estimator):
    """Weight the payoff by the score of the path's density. The payoff may jump."""

    score: ScoreName | None = None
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

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> list[Array]:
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

    def score_for(self, model: Model) -> Score:
        """The score that was asked for, or else the best that the model allows."""
        name = self.score or ("inversion" if self.truncation or self.spacing else best_score(model))
        return SCORES[name](self)

    def construction(self, problem: Problem) -> ByOwnScheme:
        return self.score_for(problem.model).construction(problem.model)

    def objections(self, target: Target, scheme: Scheme) -> Objections:
        yield from self.score_for(target.problem.model).objections(target)
        yield from score_objections(target.problem, target.quantity.wrt, scheme)

    def bias(self, target: Target) -> Bias:
        return self.score_for(target.problem.model).bias()


def _pilot_mean(block: Block, move: Move) -> Real:
    """The mean payout of as many other paths, which are pseudo-random and held still."""
    still, (problem, moved) = block.at(Move()).scheme, block.at(move)
    source = block.streams("centring")._pseudo_random()
    state = still.state(still.draw(source, block.size))
    return jet.mean(problem.terms(moved.prices(state)).payout())


@dataclass(frozen=True)
class Score(ABC):
    """One choice of the density f, with the paths that go with it."""

    settings: LikelihoodRatio

    @abstractmethod
    def construction(self, model: Model) -> ByOwnScheme:
        """Paths whose scheme has f as its density. Raises `Cannot` if the model has no such f."""

    def objections(self, target: Target) -> Objections:
        yield from ()

    def bias(self) -> Bias:
        return "none"


class DensityScore(Score):
    """Σ ∂ log f(ΔXᵢ), for the density f of each step in closed form: eq. (11)."""

    def construction(self, model: Model) -> ByOwnScheme:
        return ByOwnScheme() if own_score(model) == "density" else ByClosedForm(None)


class TimeChangeScore(Score):
    """Σ ∂ log φ(ΔXᵢ | Gᵢ) + Σ ∂ log g(Gᵢ), for the steps G of a random clock, of density g.

    Given the clock, a step of X has the normal density φ.
    """

    def construction(self, model: Model) -> ByOwnScheme:
        if own_score(model) != "time_change":
            raise Cannot(f"the model has no time change; try score: {best_score(model)}")
        return ByOwnScheme()


class InversionScore(Score):
    """Σ ∂ log p(cell of ΔXᵢ), for the cells' masses p in a table found from the transform.

    The paths are drawn from that same table, so the score is exact for their law.
    """

    def construction(self, model: Model) -> ByOwnScheme:
        # A model that is always simulated from a table keeps its own, which has the right law.
        for_scores = own_score(model) != "inversion"
        return ByInversion(Tabulation(self.settings.truncation, self.settings.spacing, for_scores))

    def bias(self) -> Bias:
        """A default table's bias is counted as the simulation's own."""
        return "fixed" if self.settings.truncation or self.settings.spacing else "none"


class SaddlepointScore(Score):
    """Σ ∂ log f̂(ΔXᵢ), for f̂(x) = exp(K(s) − s·x) / √(2π K″(s)) with K′(s) = x: eq. (17) and (20).

    K is the increment's cumulant function, and `order: 2` adds the next term of the expansion. The
    drift and the spot are differentiated along the path.
    """

    def construction(self, model: Model) -> ByOwnScheme:
        return ByClosedForm(self.settings.order or 1)

    def objections(self, target: Target) -> Objections:
        if target.quantity.wrt and not target.problem.continuous:
            yield Cannot(
                "the saddlepoint score takes the drift pathwise, which would miss the payoff's jump"
            )

    def bias(self) -> Bias:
        return "fixed"


SCORES: dict[ScoreName, type[Score]] = {
    "density": DensityScore,
    "time_change": TimeChangeScore,
    "inversion": InversionScore,
    "saddlepoint": SaddlepointScore,
}


def own_score(model: Model) -> ScoreName:
    """The score that the density of the model's own scheme gives."""
    if released := overridden(model, "own_score"):
        return released
    if offered(model, RandomClock):
        return "time_change"
    return "inversion" if offered(model, LevyDensity) else "density"


def best_score(model: Model) -> ScoreName:
    """A closed form, unless it can have a cusp that ruins its score; else the model's own."""
    if released := overridden(model, "best_score"):
        return released
    if density := offered(model, IncrementDensity):
        return "density" if jet.value_of(density.smoothness(1.0)) == np.inf else "inversion"
    return own_score(model)


@dataclass(frozen=True)
class ByInversion(ByOwnScheme):
    """Paths drawn from tables of the increments' laws."""

    tabulation: Tabulation

    stream: ClassVar[str] = "inversion"

    def scheme(self, problem: Problem) -> Inversion:
        reason = "inversion needs a model with independent log returns"
        tabulation = self.tabulation._replace(fineness=problem.resolution.used)
        return Inversion(
            required(problem.model, LevyProcess, reason), problem.durations, tabulation
        )


@dataclass(frozen=True)
class ByClosedForm(ByOwnScheme):
    """The model's own paths, with the exact density or a saddlepoint approximation of `order`."""

    order: int | None

    def scheme(self, problem: Problem) -> Scheme:
        model, durations = problem.model, problem.durations
        density = offered(model, IncrementDensity)
        if density is None or model.as_simulated() is None:
            raise Cannot(f"the model has no such score; try score: {best_score(model)}")
        own = model.own_scheme(durations)
        if self.order:
            return Saddlepoint(density, own, durations, self.order)
        return ClosedFormDensity(density, own, durations)
