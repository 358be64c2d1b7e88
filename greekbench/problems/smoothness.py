"""How smooth a problem's payoff is: read off its line if it is standard, and probed if not."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from greekbench.autodiff.jet import Jet, Real
from greekbench.core.component import Component
from greekbench.engine.source import Source
from greekbench.payoffs.base.payoff import Payoff
from greekbench.payoffs.parts.terms import Terms
from greekbench.problems import probe
from greekbench.problems.base import price_scale
from greekbench.problems.probe import Shape

if TYPE_CHECKING:
    from greekbench.problems.pricing import Problem

C = TypeVar("C", bound=Component)


def shape_of(problem: Problem) -> Shape:
    model, payoff = _plain(problem.model), _plain(problem.payoff)
    if not payoff.is_standard:
        return _probed(replace(problem, model=model, payoff=payoff, discounted=True))
    barrier = payoff.knock is not None
    out_of_reach = model.logarithmic and payoff.strike <= 0
    averages_the_spot = problem.starts_at_zero and payoff.average is not None
    return Shape(
        jumps=barrier or (not out_of_reach and jumps_at_strike(payoff)),
        has_margins=barrier,
        movers=frozenset({"strike", "barrier", *["spot"] * averages_the_spot}),
        growth=float(payoff.side > 0 and payoff.line()[0] != 0),
    )


def jumps_at_strike(payoff: Payoff) -> bool:
    """Whether the line pays anything at the strike, at these parameters or at nearby ones."""
    if type(payoff).line is Payoff.line:
        return False
    for nearby in (payoff, *(_nudged(payoff, name) for name in payoff.parameters())):
        slope, intercept = nearby.line()
        if abs(slope * nearby.strike + intercept) > 1e-12 * abs(intercept):
            return True
    return False


def moves_the_dates(payoff: Payoff, parameter: str) -> bool:
    """Whether a subclass's `schedule` depends on the parameter. Maturity stretches any schedule."""
    if type(payoff).schedule is Payoff.schedule or parameter == "maturity":
        return False
    return (
        parameter in payoff.parameters()
        and _nudged(payoff, parameter).schedule() != payoff.schedule()
    )


@lru_cache(maxsize=256)
def trigger_spread(problem: Problem) -> float:
    """The standard deviation of the trigger over a few paths; 0 if the payoff fails on them."""
    try:
        scheme = problem.model.own_scheme(problem.durations)
        draws = scheme.draw(Source(np.random.default_rng(0)), 256)
        spread = float(np.std(problem.terms(scheme.prices(scheme.state(draws))).trigger))
    except Exception:  # The run will report the error, with its place in the plug-in.
        return 0.0
    return spread if np.isfinite(spread) else 0.0


def _nudged(payoff: Payoff, parameter: str) -> Payoff:
    return payoff.shifted({parameter: 1e-6 * max(abs(payoff.parameters()[parameter]), 0.01)})


def _plain(component: C) -> C:
    """The component without the derivatives that a move has given its parameters."""
    values = {name: float(x.value) for name, x in component if isinstance(x, Jet)}
    return component.model_copy(update=values) if values else component


@lru_cache(maxsize=256)
def _probed(problem: Problem) -> Shape:
    model, own = problem.model, problem.payoff.parameters()

    def terms(prices: Real, changes: Mapping[str, float]) -> Terms:
        return (problem.shifted(changes) if changes else problem).terms(prices)

    paths = probe.made_up_paths(
        model.spot,
        price_scale(model, problem.payoff.maturity),
        list(own.values()),
        np.array(problem.schedule[problem.starts_at_zero :]),
        positive=model.logarithmic,
    )
    # A payoff sees the model only through the price at time 0 and the discount factor.
    return probe.shape_of(terms, {"spot": model.spot, "rate": model.rate} | own, paths)
