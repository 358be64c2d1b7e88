"""Conditional Monte Carlo: integrate one Gaussian direction out exactly, then differentiate."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Real
from greekbench.core.quantity import Quantity
from greekbench.estimators.base.block import STILL, Block
from greekbench.estimators.base.estimator import ESTIMATORS, Estimator
from greekbench.estimators.base.samples import Samples, derivatives
from greekbench.estimators.conditioning.conditional_price import (
    FAR,
    ConditionalPrice,
    expected_between,
)
from greekbench.estimators.conditioning.survival import one_step_survival
from greekbench.models.base.model import GaussianModel
from greekbench.models.merton import chance_of_a_jump
from greekbench.problems.base import Move
from greekbench.problems.pricing import Problem, Target
from greekbench.schemes.base import AffineScheme, Scheme


@ESTIMATORS.register("conditional")
class Conditional(Estimator):
    """Integrate one normal out, which leaves a smooth payoff. Unbiased, for gamma too.

    The normals are split into ξ along one direction and the rest. Given the rest, the underlying
    rises with ξ, so the option is exercised on a half-line, over which the payoff has a closed form.
    """

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> list[Samples]:
        move = Move.differentiating(quantities)
        problem, scheme = block.at(move)
        assert isinstance(scheme, AffineScheme)
        draws = block.draws()
        given = scheme.given(draws.mixing)
        if problem.payoff.knock:
            return derivatives(one_step_survival(problem, scheme, draws.normals, given), quantities)
        direction = block.at(STILL).scheme.rising_direction(draws, block.simulation.problem.weights)
        rest = draws.normals - direction * (direction * draws.normals).sum(axis=0)
        levels = scheme.dated(scheme.levels(rest, given))
        lines = _underlying(
            problem, scheme, levels, scheme.dated(scheme.response(direction, given))
        )
        root = lines.crossing(problem.payoff.strike)
        ends = (root, FAR) if problem.payoff.side > 0 else (-FAR, root)
        return derivatives(expected_between(problem, lines, *ends), quantities)

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        payoff = target.problem.payoff
        if not isinstance(scheme, AffineScheme):
            return "it needs paths that are Gaussian given the other draws, without Euler steps"
        if not payoff.is_standard:
            return "it integrates the standard payoffs only"
        if payoff.knock and payoff.average:
            return "it takes a barrier or an average, but not both"
        smooths = target.quantity.order > target.problem.continuous
        if (
            smooths
            and not scheme.noise_moments()
            and target.problem.model.deviation(payoff.maturity)
        ):
            return "some paths have no normal noise to smooth the payoff with"
        return scheme.path_refusal(target.quantity.wrt)

    def _is_noiseless(self, problem: Problem) -> bool:
        """If the underlying is normal or lognormal, all the randomness is integrated out."""
        model, payoff = problem.model, problem.payoff
        natural = "geometric" if model.logarithmic else "arithmetic"
        gaussian = isinstance(model, GaussianModel) or not chance_of_a_jump(
            model.own_scheme(problem.durations)
        )
        whole = len(problem.durations) == 1 or (
            not payoff.knock and payoff.average in (None, natural)
        )
        return (gaussian and whole) or super()._is_noiseless(problem)

    def caution(self, target: Target, scheme: Scheme) -> str | None:
        return scheme.path_caution(target.quantity.wrt)


def _underlying(
    problem: Problem, scheme: AffineScheme, levels: Real, slopes: Real
) -> ConditionalPrice:
    """The underlying as a function of ξ, from the levels on the dates and their slopes in ξ."""
    payoff = problem.payoff
    if payoff.average is None:
        return ConditionalPrice(
            jet.rows(levels, slice(-1, None)), jet.rows(slopes, slice(-1, None)), scheme.logarithmic
        )
    if problem.starts_at_zero:
        levels, slopes = jet.stacked([scheme.start, levels]), jet.stacked([0.0, slopes])
    if scheme.logarithmic and payoff.average == "arithmetic":
        return ConditionalPrice(levels - np.log(payoff.watched), slopes, True)
    level, slope = (jet.stacked([jet.total(x) / payoff.watched]) for x in (levels, slopes))
    return ConditionalPrice(level, slope, scheme.logarithmic)
