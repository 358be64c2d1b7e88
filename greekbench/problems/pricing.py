"""A model and a payoff together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Array, Real
from greekbench.core.component import Component
from greekbench.models.base.model import Model
from greekbench.payoffs.base.payoff import Payoff
from greekbench.payoffs.parts.terms import Terms
from greekbench.problems.base import BaseProblem, Goal, price_scale
from greekbench.problems.probe import Shape
from greekbench.problems.smoothness import (
    jumps_at_strike,
    moves_the_dates,
    shape_of,
    trigger_spread,
)
from greekbench.schemes.refinement import AS_SET, Resolution


@dataclass(frozen=True)
class Problem(BaseProblem):
    """The expected discounted payoff under a model. The dates move in proportion to maturity."""

    model: Model
    payoff: Payoff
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
        knock, barrier = self.payoff.knock, self.payoff.barrier
        if knock is None or barrier is None or not self.starts_at_zero:
            return False
        return self.model.spot < barrier if knock.startswith("down") else self.model.spot > barrier

    def singularity(self, wrt: tuple[str, ...]) -> str | None:
        """Why the price has no such derivative here, if it has none."""
        payoff = self.payoff
        for name in wrt:
            if name in type(payoff).model_fields and name in self.model.parameters():
                return f"both the model and the payoff have a setting named {name}; rename one"
            if moves_the_dates(payoff, name):
                return f"{name} moves the payoff's dates, and only maturity may do that"
        if (
            self.starts_at_zero
            and payoff.barrier == self.model.spot
            and {"spot", "barrier"} & set(wrt)
        ):
            return "the spot is on a barrier that is watched at time 0, where the price jumps"
        watches_maturity = payoff.average is None and payoff.watched == len(self.schedule)
        order = wrt.count("strike") + wrt.count("barrier")
        if (
            payoff.barrier == payoff.strike
            and watches_maturity
            and order > (not jumps_at_strike(payoff))
        ):
            return "the strike equals the barrier, where the price has a kink in both"
        return None

    def scale(self, parameter: str) -> float:
        if parameter == "strike" and not self.payoff.is_standard:
            # The underlying may be no price at all, but a ratio or a power of one.
            return trigger_spread(self) or price_scale(self.model, self.payoff.maturity)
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
        dates = len(self.schedule) - self.starts_at_zero
        return np.ones(dates) if self.payoff.average else np.eye(1, dates, dates - 1)[0]

    @cached_property
    def discount(self) -> Real:
        return np.exp(-self.model.rate * self.payoff.maturity) if self.discounted else 1.0

    def terms(self, prices: Real) -> Terms:
        """The payoff of simulated prices, (dates, paths)."""
        if self.starts_at_zero:
            prices = jet.stacked([self.model.spot, prices])
        terms = self.payoff.terms(prices, self.discount)
        if isinstance(jet.value_of(terms.trigger), int | float):  # as in a payoff that always pays
            return terms._replace(trigger=terms.trigger + np.zeros(np.shape(prices)[-1]))
        return terms

    @cached_property
    def shape(self) -> Shape:
        """Where the payoff has steps and kinks, as its own `line` or `terms` shows."""
        return shape_of(self)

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

    def hidden_break(self, wrt: tuple[str, ...]) -> str | None:
        """What a method that treats only the steps of the trigger and the margins would miss."""
        order = sum(map(self.crosses_a_step, wrt))
        if order and self.shape.hidden_step:
            return "the payoff has a step inside its amount or trigger, which this method misses"
        if order > 1 and self.shape.hidden_kink:
            return (
                "the payoff has a kink inside its amount or trigger, which a second derivative "
                "along the path misses"
            )
        return None


Target = Goal[Problem]
