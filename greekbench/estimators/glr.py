"""The generalised likelihood ratio method (GLR) of Peng, Fu, Hu and Heidergott."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import ClassVar

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Array, Jet, Real
from greekbench.core.quantity import Quantity
from greekbench.engine.source import Source
from greekbench.estimators.base.block import STILL, Block
from greekbench.estimators.base.estimator import ESTIMATORS, Estimator
from greekbench.estimators.base.samples import Samples, signed
from greekbench.payoffs.parts.terms import indicator
from greekbench.problems.base import Move
from greekbench.problems.pricing import Problem, Target
from greekbench.schemes.base import GaussianDraws, Scheme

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
    if wrt and 0 < scheme.noise_moments() <= 1:
        return "the clock stands still too often for the weight to have a mean"
    return scheme.direction_refusal() or scheme.path_refusal(wrt)


def input_caution(scheme: Scheme) -> str | None:
    if scheme.noise_moments() <= 2:
        return "the clock stands still so often that the weight has infinite variance"
    return None


@lru_cache(maxsize=64)
def _trigger_is_monotone(problem: Problem) -> bool:
    """The weight divides by the trigger's slope in the input, which must keep away from zero."""
    scheme = problem.model.own_scheme(problem.durations)
    draws = scheme.draw(Source(np.random.default_rng(0)), max(2**16 // max(scheme.width, 32), 64))
    # Wide normals reach the tails too.
    draws = draws._replace(normals=2 * draws.normals)
    draws, _ = nudged(draws, scheme.rising_direction(draws, problem.weights), STILL)
    with np.errstate(all="ignore"):
        trigger = problem.terms(scheme.prices(scheme.state(draws))).trigger
    slopes = np.asarray(jet.part_of(trigger, (INPUT,)))
    return not (np.any(slopes >= 0) and np.any(slopes <= 0))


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
        problem, wrt = target.problem, target.quantity.wrt
        if problem.shape.has_margins:
            return "it takes one step, and a barrier has one on every date"
        if reason := input_refusal(scheme, wrt) or problem.hidden_break(wrt):
            return reason
        if not wrt or problem.payoff.is_standard:
            return None
        if problem.shape.kinked_trigger:
            return "the payoff's trigger has a kink, so it cannot be integrated by parts"
        if not _trigger_is_monotone(problem):
            return "the payoff's trigger does not always move one way with the normal input"
        return None

    def caution(self, target: Target, scheme: Scheme) -> str | None:
        return input_caution(scheme) if target.quantity.wrt else None
