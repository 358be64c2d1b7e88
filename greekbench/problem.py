"""A model and a payoff together, and the ways to move their parameters."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from greekbench.core import jet
from greekbench.core.jet import Jet, Key, Real
from greekbench.core.quantity import Quantity
from greekbench.models.base import Model
from greekbench.payoffs.base import Payoff
from greekbench.payoffs.terms import Terms


class Move(NamedTuple):
    """A change of parameters: finite `bumps`, and infinitesimal ones along named directions."""

    bumps: tuple[tuple[str, float], ...] = ()
    tangents: tuple[tuple[str, str], ...] = ()  # (parameter, direction)
    pairs: tuple[Key, ...] = ()  # the second derivatives to carry

    @classmethod
    def differentiating(cls, quantities: Iterable[Quantity]) -> Move:
        """Each parameter that the quantities need gets a direction of its own name."""
        keys = sorted({quantity.wrt for quantity in quantities})
        names = sorted({name for key in keys for name in key})
        return cls((), tuple((n, n) for n in names), tuple(key for key in keys if len(key) == 2))

    def shifts(self) -> dict[str, Real]:
        shifts: dict[str, Real] = dict(self.bumps)
        for name, direction in self.tangents:
            shifts[name] = shifts.get(name, 0.0) + Jet(0.0, {(direction,): 1.0}, self.pairs)
        return shifts


@dataclass(frozen=True)
class Problem:
    """The expected discounted payoff under a model. The dates move in proportion to maturity."""

    model: Model
    payoff: Payoff
    schedule: tuple[float, ...]
    discounted: bool = True

    @classmethod
    def of(cls, model: Model, payoff: Payoff) -> Problem:
        return cls(model, payoff, payoff.schedule())

    def describe(self) -> dict[str, Any]:
        return {"model": self.model.describe(), "payoff": self.payoff.describe()}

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
        """Whether these shifts keep every parameter within its bounds."""
        moved = self.shifted(shifts)
        return moved.model.is_valid() and moved.payoff.maturity > 0

    def scale(self, parameter: str) -> float:
        """A change of the parameter that would change the price substantially."""
        if parameter in (*self.model.price_levels, "strike", "barrier"):
            return self.model.deviation(self.payoff.maturity)
        return max(abs(self.parameters()[parameter]), 0.1)

    def room(self, parameter: str, step: float) -> tuple[float, int]:
        """Shrink a step until it goes at most a third of the way to the parameter's bounds.

        Also returns 0 if it can be taken both ways, or its direction if the parameter is on a
        bound.
        """
        for sides in ((1, -1), (1,), (-1,)):
            for halving in range(40):
                h = step / 2**halving
                if all(self.allows({parameter: 3 * side * h}) for side in sides):
                    return h, sum(sides)
        return step, 0

    @property
    def starts_at_zero(self) -> bool:
        """Whether the payoff looks at the spot itself."""
        return self.schedule[0] == 0

    @property
    def durations(self) -> Real:
        """The lengths of the intervals to simulate, (dates, 1)."""
        return np.array(self.schedule[self.starts_at_zero :])[:, None] * self.payoff.maturity

    @cached_property
    def discount(self) -> Real:
        return np.exp(-self.model.rate * self.payoff.maturity) if self.discounted else 1.0

    def terms(self, prices: Real) -> Terms:
        """The payoff of simulated prices, (dates, paths)."""
        if self.starts_at_zero:
            prices = jet.stacked([self.model.spot, prices])
        return self.payoff.terms(prices, self.discount)

    @property
    def continuous(self) -> bool:
        """Whether the payoff has no jump that a path can reach."""
        payoff = self.payoff
        out_of_reach = self.model.logarithmic and payoff.strike <= 0
        return payoff.knock is None and (out_of_reach or not payoff.jumps_at_strike)

    def moves_a_step(self, parameter: str) -> bool:
        """Whether the parameter moves a kink or jump of the payoff even on a fixed path."""
        if parameter == "spot":
            return self.starts_at_zero and self.payoff.average is not None
        return parameter in ("strike", "barrier")


class Target(NamedTuple):
    """One number to estimate, from `samples` paths."""

    problem: Problem
    quantity: Quantity
    samples: int
