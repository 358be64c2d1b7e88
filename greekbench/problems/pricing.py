"""A model and a payoff together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np

from greekbench.adapters.problems import ReleasedProblem
from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Real
from greekbench.capabilities.declaration import offered
from greekbench.capabilities.paths import AS_SET, CountedJumps, Resolution
from greekbench.core.component import Component, without_derivatives
from greekbench.core.objections import Beware, Cannot, Objections
from greekbench.engine.source import Source
from greekbench.models.base.model import Model
from greekbench.payoffs.base.payoff import Payoff
from greekbench.payoffs.parts.composition import Composition, StandardOption
from greekbench.payoffs.parts.terms import Terms
from greekbench.problems import probe
from greekbench.problems.base import BaseProblem, Goal, price_scale
from greekbench.problems.smoothness import Shape, jumps_at_strike, moves_the_dates, standard_shape

ON_A_BARRIER = "the spot is on a barrier that is watched at time 0, where the price jumps"


@dataclass(frozen=True)
class Problem(BaseProblem, ReleasedProblem):
    """The expected discounted payoff under a model. The dates move in proportion to maturity."""

    model: Model
    payoff: Payoff
    #: The payoff's dates, as in `Payoff.schedule`. They are kept here, so that they stay as they are
    #: in shares of maturity when that moves.
    schedule: tuple[float, ...]
    discounted: bool = True
    resolution: Resolution = AS_SET

    value_name: ClassVar[str] = "price"

    @classmethod
    def of(cls, model: Model, payoff: Payoff) -> Problem:
        return cls(model, payoff, payoff.schedule())

    @property
    def components(self) -> dict[str, Component]:
        return {"model": self.model, "payoff": self.payoff}

    @cached_property
    def parts(self) -> Composition:
        """What the payoff watches, pays and is knocked by."""
        return self.payoff.compose()

    @cached_property
    def standard(self) -> StandardOption | None:
        """The same parts, if references and conditioning have formulas for all of them."""
        return self.parts.standard_on(self.schedule)

    def parameters(self) -> dict[str, float]:
        return self.model.parameters() | self.payoff.parameters()

    def shifted(self, shifts: Mapping[str, Real]) -> Problem:
        own = type(self.payoff).model_fields
        return replace(
            self,
            model=self.model.shifted({k: v for k, v in shifts.items() if k not in own}),
            payoff=self.payoff.shifted({k: v for k, v in shifts.items() if k in own}),
        )

    def allows(self, shifts: Mapping[str, float]) -> bool:
        moved = self.shifted(shifts)
        same_side = moved._knocked_at_once == self._knocked_at_once
        return moved.model.is_valid() and moved.payoff.maturity > 0 and same_side

    @property
    def _knocked_at_once(self) -> bool:
        barrier = self.parts.barrier
        if barrier and self.starts_at_zero and barrier.is_hit_by(self.model.spot):
            return True
        return min(self._fixed_margins.values(), default=0) < 0

    @property
    def _plain(self) -> Problem:
        """The problem with numbers in the place of any jets."""
        model, payoff = without_derivatives(self.model), without_derivatives(self.payoff)
        return replace(self, model=model, payoff=payoff, discounted=True)

    @cached_property
    def _fixed_margins(self) -> dict[int, float]:
        """By their rows, a plug-in's margins that depend on nothing but the price at time 0."""
        return _fixed_margins(self._plain) if self.starts_at_zero and not self.standard else {}

    def objections(self, wrt: tuple[str, ...]) -> Objections:
        """Where the price has no such derivative, whatever the method."""
        payoff, barrier = self.payoff, self.parts.barrier
        for name in wrt:
            if name in type(payoff).model_fields and name in self.model.parameters():
                yield Cannot(
                    f"both the model and the payoff have a setting named {name}; rename one"
                )
            if moves_the_dates(payoff, name):
                yield Cannot(f"{name} moves the payoff's dates, and only maturity may do that")
        if min(self.schedule) < 0:
            yield Cannot("the payoff's schedule has a negative gap between two dates")
        if wrt and 0 in self._fixed_margins.values():
            yield Cannot(ON_A_BARRIER)
        if sum(self.schedule) > 1 + 1e-9:
            yield Beware(
                "the payoff's schedule runs past maturity; it should give the gaps between the "
                "dates, as shares of maturity"
            )
        if self.shape.mixes_paths:
            yield Beware(
                "one path's payoff depends on the other paths, as after np.max without axis=0, so "
                "the standard error cannot be trusted"
            )
        if barrier is None:
            return
        if (
            self.starts_at_zero
            and barrier.level == self.model.spot
            and {"spot", "barrier"} & set(wrt)
        ):
            yield Cannot(ON_A_BARRIER)
        watches_maturity = not self.parts.watches.averaged and barrier.dates == len(self.schedule)
        order = wrt.count("strike") + wrt.count("barrier")
        on_the_strike = barrier.level == self.parts.pays.strike and watches_maturity
        if on_the_strike and order > (not jumps_at_strike(payoff)):
            yield Cannot("the strike equals the barrier, where the price has a kink in both")

    def scale(self, parameter: str) -> float:
        if parameter == "strike" and self.standard is None:
            # The underlying may be no price at all, but a ratio or a power of one.
            return _trigger_spread(self) or price_scale(self.model, self.payoff.maturity)
        if parameter in (*self.model.price_levels, "strike", "barrier"):
            return price_scale(self.model, self.payoff.maturity)
        return super().scale(parameter)

    @property
    def starts_at_zero(self) -> bool:
        """Whether the payoff looks at the spot itself."""
        return self.schedule[0] == 0

    @property
    def durations(self) -> Real:
        """The lengths of the intervals to simulate, (dates, 1)."""
        return np.array(self.schedule[self.starts_at_zero :])[:, None] * self.payoff.maturity

    @property
    def weights(self) -> Array:
        """How much each simulated date counts in the underlying, up to a factor."""
        return self.parts.watches.weights(len(self.schedule) - self.starts_at_zero)

    @cached_property
    def discount(self) -> Real:
        return np.exp(-self.model.rate * self.payoff.maturity) if self.discounted else 1.0

    def chance_of_a_jump(self) -> float:
        """The probability that a path jumps, where jumps are counted; else 1, since none is rare."""
        jumps = offered(self.model.own_scheme(self.durations), CountedJumps)
        return jumps.chance_of_a_jump() if jumps else 1.0

    def terms(self, prices: Real) -> Terms:
        """The payoff of simulated prices, (dates, paths)."""
        terms = self._unsettled_terms(prices)
        return terms.settled(self._fixed_margins) if self._fixed_margins else terms

    def _unsettled_terms(self, prices: Real) -> Terms:
        if self.starts_at_zero:
            prices = jet.stacked([self.model.spot, prices])
        terms = self.parts.terms(prices, self.discount)
        if isinstance(jet.value_of(terms.trigger), int | float):  # as in a payoff that always pays
            return terms._replace(trigger=terms.trigger + np.zeros(np.shape(prices)[-1]))
        return terms

    @cached_property
    def shape(self) -> Shape:
        """Where the payoff has steps and kinks, read off its parts if they are standard, else probed."""
        plain = self._plain
        if option := plain.standard:
            return standard_shape(option, plain.payoff, self.model.logarithmic, self.starts_at_zero)
        return _probed_shape(plain)

    @property
    def continuous(self) -> bool:
        """Whether the payoff has no jump that a path can reach."""
        return not self.shape.jumps

    def moves_a_step(self, parameter: str) -> bool:
        """Whether the parameter moves a kink or jump of the payoff even on a fixed path."""
        return parameter in self.shape.movers

    def crosses_a_step(self, parameter: str) -> bool:
        """Whether a change of the parameter, with the draws held, takes paths over a kink or jump."""
        moves_paths = parameter == "maturity" or parameter not in self.payoff.parameters()
        return moves_paths or self.moves_a_step(parameter)

    def crosses_a_jump(self, wrt: tuple[str, ...]) -> bool:
        """Whether this derivative has a term from paths that cross a jump of the payoff."""
        return not self.continuous and any(map(self.crosses_a_step, wrt))

    def hidden_break(self, wrt: tuple[str, ...]) -> str | None:
        """The steps and kinks that a method misses if it treats only the trigger and the margins.

        This is the reason in words, or None. Some methods refuse for it, and others warn.
        """
        order = sum(map(self.crosses_a_step, wrt))
        if order and self.shape.hidden_step:
            return "the payoff has a step inside its amount or trigger, which this method misses"
        if order > 1 and self.shape.hidden_kink:
            return (
                "the payoff has a kink inside its amount or trigger, which a second derivative "
                "along the path misses"
            )
        return None


def _trigger_spread(problem: Problem) -> float:
    """The standard deviation of the trigger over a few paths; 0 if the payoff fails on them."""
    terms = trial_terms(problem)
    spread = float(np.std(terms.trigger)) if terms else 0.0
    return spread if np.isfinite(spread) else 0.0


@lru_cache(maxsize=256)
def trial_terms(problem: Problem) -> Terms | None:
    """The payoff of a few simulated paths; None if it fails on them."""
    try:
        scheme = problem.model.own_scheme(problem.durations)
        draws = scheme.draw(Source(np.random.default_rng(0)), 256)
        return problem.terms(scheme.prices(scheme.state(draws)))
    except Exception:  # The run will report the error, with its place in the plug-in.
        return None


def _made_up_paths(problem: Problem) -> Array:
    model = problem.model
    return probe.made_up_paths(
        model.spot,
        price_scale(model, problem.payoff.maturity),
        list(problem.payoff.parameters().values()),
        np.array(problem.schedule[problem.starts_at_zero :]),
        positive=model.logarithmic,
    )


@lru_cache(maxsize=256)
def _fixed_margins(problem: Problem) -> dict[int, float]:
    try:
        with np.errstate(all="ignore"):
            margins = problem._unsettled_terms(_made_up_paths(problem)).margins
        rows = [] if margins is None else list(jet.value_of(margins))
        return {i: float(row[0]) for i, row in enumerate(rows) if np.ptp(row) == 0}
    except Exception:  # The run will report the error, with its place in the plug-in.
        return {}


@lru_cache(maxsize=256)
def _probed_shape(problem: Problem) -> Shape:
    model, own = problem.model, problem.payoff.parameters()

    def terms(prices: Real, changes: Mapping[str, float]) -> Terms:
        return (problem.shifted(changes) if changes else problem).terms(prices)

    paths = _made_up_paths(problem)
    # A payoff sees the model only through the price at time 0 and the discount factor.
    return probe.shape_of(terms, {"spot": model.spot, "rate": model.rate} | own, paths)


#: One quantity of a payoff, from so many paths.
Target = Goal[Problem]
