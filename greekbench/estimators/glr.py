"""The generalised likelihood ratio method (GLR) of Peng, Fu, Hu and Heidergott."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from greekbench.core import jet
from greekbench.core.jet import Array, Jet, Real
from greekbench.core.quantity import Quantity
from greekbench.estimators.base import ESTIMATORS, Estimator
from greekbench.estimators.block import STILL, Block
from greekbench.estimators.samples import Samples, signed
from greekbench.models.scheme import GaussianDraws, Scheme
from greekbench.payoffs.terms import indicator
from greekbench.problems.base import Move
from greekbench.problems.pricing import Target

#: The direction of the normal input that is integrated by parts. It sorts before any parameter.
INPUT = "#"


def with_input(quantities: Sequence[Quantity]) -> Move:
    """The move of first derivatives, carrying their second derivatives in the input too."""
    move = Move.differentiating(quantities)
    return move._replace(pairs=((INPUT, INPUT), *((INPUT, name) for name, _ in move.tangents)))


def nudged(draws: GaussianDraws, direction: Array, move: Move) -> tuple[GaussianDraws, Array]:
    """The draws as a function of the input x along `direction`, and the value of x."""
    normals = Jet(draws.normals, {(INPUT,): direction}, move.pairs)
    return draws._replace(normals=normals), (direction * draws.normals).sum(axis=0)


def by_parts(h: Real, x: Array, weight: Real, weight_x: Real) -> Real:
    """The w for which E[δ(h)·weight] = E[1{h ≥ 0}·w]. `weight_x` is the weight's slope in x."""
    slope, curvature = jet.part_of(h, (INPUT,)), jet.part_of(h, (INPUT, INPUT))
    return (weight * (x + curvature / slope) - weight_x) / slope


def input_refusal(scheme: Scheme, wrt: tuple[str, ...]) -> str | None:
    if wrt and scheme.noise_moments() <= 1:
        return "the clock stands still too often for the weight to have a mean"
    return scheme.direction_refusal() or scheme.path_refusal(wrt)


def input_caution(scheme: Scheme) -> str | None:
    if scheme.noise_moments() <= 2:
        return "the clock stands still so often that the weight has infinite variance"
    return None


@ESTIMATORS.register("glr")
class GeneralisedLikelihoodRatio(Estimator):
    """Integrate the jump's term by parts in one normal input. Unbiased for payoffs that jump."""

    orders: ClassVar[tuple[int, ...]] = (1,)

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> list[Samples]:
        move = with_input(quantities)
        problem, scheme = block.at(move)
        direction = block.at(STILL).scheme.rising_direction(
            block.draws(), block.simulation.problem.weights
        )
        draws, x = nudged(block.draws(), direction, move)
        terms = problem.terms(scheme.prices(scheme.state(draws)))
        g, h = terms.discount * terms.amount, terms.trigger

        def sample(wrt: tuple[str, ...]) -> Real:
            if not wrt:
                return jet.value_of(g)
            h_theta = jet.part_of(h, wrt)
            slope = jet.part_of(g, (INPUT,)) * h_theta + jet.value_of(g) * jet.part_of(
                h, (INPUT, *wrt)
            )
            return jet.part_of(g, wrt) + by_parts(h, x, jet.value_of(g) * h_theta, slope)

        return [signed(sample(q.wrt) * indicator(h), q) for q in quantities]

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        if target.problem.payoff.knock:
            return "it takes one step, and a barrier has one on every date"
        wrt = target.quantity.wrt
        return input_refusal(scheme, wrt)

    def caution(self, target: Target, scheme: Scheme) -> str | None:
        return input_caution(scheme) if target.quantity.wrt else None
