"""Derivatives of a compound Poisson approximation to a pure jump model.

Only the jumps larger than ε are simulated, from the Lévy density q. A drift keeps the mean and,
with `correction: normal`, a Brownian term keeps the variance. For the discounted payoff V,

    sample = ∂V + V·score

where ∂ moves some parts of the path with the parameter, and the score weights the others. The four
methods below differ in which.

Conditions: the model has a Lévy density. The payoff is continuous, except for `lrm` with the normal
correction. The bias falls with ε, as the cost grows. It is for first derivatives.

Source: section 5 of Glasserman and Liu (2010), "Estimating Greeks in simulating Lévy-driven
models". The equation numbers in this file are theirs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Real
from greekbench.capabilities.declaration import required
from greekbench.capabilities.laws import LevyDensity
from greekbench.core.component import Positive, SettingError
from greekbench.core.objections import Cannot, Objections
from greekbench.core.quantity import Quantity
from greekbench.estimators.base.block import Block
from greekbench.estimators.base.estimator import ESTIMATORS, Estimator
from greekbench.estimators.base.method import Bias
from greekbench.estimators.base.samples import derivatives
from greekbench.estimators.base.simulation import ByOwnScheme
from greekbench.problems.moves import Move
from greekbench.problems.pricing import Problem, Target
from greekbench.schemes.base import Scheme
from greekbench.schemes.jumps.compound_poisson import (
    CompoundPoisson,
    JumpRule,
    TailJumps,
    Truncation,
)
from greekbench.schemes.jumps.tail import Tail

MethodName = Literal["pw1", "pw2", "pw_lrm", "lrm"]


@ESTIMATORS.register("compound_poisson")
class CompoundPoissonEstimator(Estimator):
    """Simulate the jumps above ε only. pw1 and pw2 move ε to keep the rates; the others weight."""

    epsilon: Positive
    method: MethodName = "pw1"
    correction: Literal["none", "normal"] = "normal"
    #: The g of pw2. By default its small jumps carry half of the variance that was cut off.
    density: Positive | None = None

    orders: ClassVar[tuple[int, ...]] = (1,)

    @model_validator(mode="after")
    def _density_is_used(self) -> Self:
        if self.density and not METHODS[self.method].has_small_jumps:
            raise SettingError("density", "density applies only to method: pw2")
        return self

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> list[Array]:
        move = Move.differentiating(quantities)
        ratio = jet.relative_exp(block.state(move).log_weight)
        return derivatives(block.payout(move) * ratio, quantities)

    def construction(self, problem: Problem) -> ByJumps:
        model, method, density = _jump_model(problem), METHODS[self.method], self.density or 0.0
        if method.has_small_jumps and not density:
            kept = sum(Tail(model, side, self.epsilon).second for side in (1, -1))
            density = float(0.75 * (model.moment_rates()[1] - kept) / self.epsilon**3)
        return ByJumps(Truncation(self.epsilon, method, self.correction == "normal", density))

    def objections(self, target: Target, scheme: Scheme) -> Objections:
        problem, method = target.problem, METHODS[self.method]
        holds_the_path = method.weights_sizes and self.correction == "normal"
        for name in target.quantity.wrt:
            if name == "maturity" and not method.weights_counts:
                yield Cannot("maturity changes the number of jumps; use method: pw_lrm or lrm")
            if not problem.continuous and (not holds_the_path or problem.moves_a_step(name)):
                yield Cannot("the payoff jumps, which only lrm with the normal correction can take")

    def bias(self, target: Target) -> Bias:
        return "fixed"


@dataclass(frozen=True)
class JumpMethod(JumpRule):
    """One of the four methods. Each declares what it takes by likelihood ratio."""

    has_small_jumps: ClassVar[bool] = False
    weights_counts: ClassVar[bool] = False
    weights_sizes: ClassVar[bool] = False


class Pw1(JumpMethod):
    """Each side's threshold moves to keep its rate λ, by ∂ε = ∂λ / q(ε): eq. (26).

    So the number of jumps stays, and each jump y moves by ∂y = ∂Λ(y) / q(y), where Λ(y) is the rate
    of the jumps beyond y.
    """

    def threshold_moves(self, rate_changes: list[Real], edges: list[float], g: float) -> list[Real]:
        return [
            change / max(edge, 1e-300) for change, edge in zip(rate_changes, edges, strict=True)
        ]

    def large_jumps(self, jumps: TailJumps) -> tuple[Real, Real]:
        return jumps.summed(jumps.tail.at_fixed_rate), 0.0


class Pw2(Pw1):
    """Jumps below ε arrive with the density g, and one ε keeps the total rate: eq. (32).

    ∂ε = (∂λ₊ + ∂λ₋) / (q(ε) + q(−ε) − 2g)
    """

    has_small_jumps = True

    def threshold_moves(self, rate_changes: list[Real], edges: list[float], g: float) -> list[Real]:
        if abs(sum(edges) - 2 * g) < 0.01 * sum(edges):
            raise Cannot(
                f"eq. (32) is singular: density is within 1% of {sum(edges) / 2:.4g}, the mean of "
                "the Lévy density at ±ε; change density or ε"
            )
        return [sum(rate_changes) / (sum(edges) - 2 * g)] * 2


class PwLrm(JumpMethod):
    """ε stays. Each jump keeps its quantile, and the count N has the score ∂(N log λt − λt): eq. (38)."""

    weights_counts = True

    def large_jumps(self, jumps: TailJumps) -> tuple[Real, Real]:
        rate, t = jumps.tail.rate, jumps.durations
        log_density = jumps.counts * (np.log(rate + 1e-300) + np.log(t)) - rate * t
        return jumps.summed(jumps.tail.at_fixed_threshold), log_density


class Lrm(JumpMethod):
    """ε and all N jumps y stay, with the score ∂(Σ log q(y) + N log t − λt): eq. (39).

    With the normal correction the Brownian term stays too, and has a normal score: eq. (40).
    """

    weights_counts = weights_sizes = True

    def large_jumps(self, jumps: TailJumps) -> tuple[Real, Real]:
        tail, t = jumps.tail, jumps.durations
        log_density = jumps.summed(tail.log_densities) + jumps.counts * np.log(t) - tail.rate * t
        return jumps.summed(tail.sizes), log_density

    def remainder(
        self, log_spot: Real, means: Real, spreads: Real, z: Array
    ) -> tuple[Real, Real, Real]:
        held = jet.value_of(means + spreads * z)
        # A change of the spot counts as one of the first interval's mean.
        first = (np.arange(len(z)) == 0)[:, None]
        moved = (held - means - first * jet.change(log_spot)) / spreads
        return jet.value_of(log_spot), held, -0.5 * (moved * moved) - np.log(spreads)


METHODS: dict[MethodName, JumpMethod] = {
    "pw1": Pw1(),
    "pw2": Pw2(),
    "pw_lrm": PwLrm(),
    "lrm": Lrm(),
}


def _jump_model(problem: Problem) -> LevyDensity:
    return required(problem.model, LevyDensity, "it needs a pure jump model with a Lévy density")


@dataclass(frozen=True)
class ByJumps(ByOwnScheme):
    """Paths of the compound Poisson approximation."""

    truncation: Truncation

    stream: ClassVar[str] = "jumps"

    def scheme(self, problem: Problem) -> CompoundPoisson:
        return CompoundPoisson(_jump_model(problem), problem.durations, self.truncation)
