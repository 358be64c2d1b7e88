"""Derivatives of a compound Poisson approximation: section 5 of Glasserman and Liu."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from greekbench.autodiff import jet
from greekbench.core.component import Positive, SettingError
from greekbench.core.quantity import Quantity
from greekbench.estimators.base.block import Block, ByOwnScheme
from greekbench.estimators.base.estimator import ESTIMATORS, Estimator
from greekbench.estimators.base.method import Bias
from greekbench.estimators.base.samples import Samples, derivatives
from greekbench.models.base.levy import JumpModel
from greekbench.problems.base import Move
from greekbench.problems.pricing import Problem, Target
from greekbench.references.biases.truncated import truncated
from greekbench.references.exact import Exact
from greekbench.schemes.base import Scheme, UnfitError
from greekbench.schemes.jumps.compound_poisson import CompoundPoisson, JumpMethodName, Truncation
from greekbench.schemes.jumps.tail import Tail


def _jump_model(problem: Problem) -> JumpModel:
    if not isinstance(problem.model, JumpModel):
        raise UnfitError("it needs a pure jump model with a Lévy density")
    return problem.model


@dataclass(frozen=True)
class ByJumps(ByOwnScheme):
    truncation: Truncation

    stream: ClassVar[str] = "jumps"

    def scheme(self, problem: Problem) -> CompoundPoisson:
        return CompoundPoisson(_jump_model(problem), problem.durations, self.truncation)


@ESTIMATORS.register("compound_poisson")
class CompoundPoissonEstimator(Estimator):
    """Simulate the jumps above ε only. pw1 and pw2 move ε to keep the rates; the others weight."""

    epsilon: Positive
    method: JumpMethodName = "pw1"
    correction: Literal["none", "normal"] = "normal"
    #: The g of pw2. By default its small jumps carry half of the variance that was cut off.
    density: Positive | None = None

    orders: ClassVar[tuple[int, ...]] = (1,)

    @model_validator(mode="after")
    def _density_is_used(self) -> Self:
        if self.density and self.method != "pw2":
            raise SettingError("density", "density applies only to method: pw2")
        return self

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> list[Samples]:
        move = Move.differentiating(quantities)
        ratio = jet.relative_exp(block.state(move).log_weight)
        return derivatives(block.payout(move) * ratio, quantities)

    def construction(self, problem: Problem) -> ByJumps:
        model, density = _jump_model(problem), self.density or 0.0
        if self.method == "pw2" and not density:
            kept = sum(Tail(model, side, self.epsilon).second for side in (1, -1))
            density = float(0.75 * (model.moment_rates()[1] - kept) / self.epsilon**3)
        return ByJumps(Truncation(self.epsilon, self.method, self.correction == "normal", density))

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        problem = target.problem
        for name in target.quantity.wrt:
            if name == "maturity" and self.method in ("pw1", "pw2"):
                return "maturity changes the number of jumps; use method: pw_lrm or lrm"
            weighted = self.method == "lrm" and self.correction == "normal"
            if not problem.continuous and (not weighted or problem.moves_a_step(name)):
                return "the payoff jumps, which only lrm with the normal correction can take"
        return None

    def exact_mean(self, target: Target) -> Exact:
        problem, quantity, _ = target
        return truncated(problem, quantity, self.construction(problem).truncation)

    def bias(self, target: Target) -> Bias:
        return "fixed"
