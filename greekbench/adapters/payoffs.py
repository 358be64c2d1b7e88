"""The released hooks of `Payoff`. Today a payoff has `compose`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, ClassVar

from greekbench.adapters.hooks import Adapted, ByName, adapt, overridden, unadapted
from greekbench.core.component import Component


class ReleasedPayoff(Adapted, Component):
    """The hooks that each replace one part of the standard option, or all of it."""

    #: Released hook, and no longer read: whether a payoff jumps is derived from the payoff.
    jumps_at_strike: ClassVar[Any] = ByName(True, call=False, put=False)

    @classmethod
    def _adapt_hooks(cls) -> None:
        super()._adapt_hooks()
        adapt(cls, ("line", "underlying", "terms", "is_standard"), "compose", _compose)

    def line(self) -> tuple[Any, Any]:
        """Released hook: the slope and intercept of the amount. Use `paying_line` in `compose`."""
        pays = unadapted(self, "compose")().pays
        return pays.slope, pays.intercept

    def underlying(self, prices: Any) -> Any:
        """Released hook: the underlying, (paths,). Use `watching` in `compose`."""
        return unadapted(self, "compose")().watches(prices)

    def terms(self, prices: Any, discount: Any) -> Any:
        """Released hook: the whole payoff, as `Terms`. Use `compose`."""
        return _from_parts(self).terms(prices, discount)

    @property
    def is_standard(self) -> bool:
        """Released hook: whether exact references cover the payoff. It is derived from `compose`."""
        payoff: Any = self
        standard = _from_parts(self).standard_on(payoff.schedule())
        return standard is not None and not overridden(self, "terms")


def _from_parts(payoff: ReleasedPayoff) -> Any:
    parts = unadapted(payoff, "compose")()
    if line := overridden(payoff, "line"):
        parts = parts.paying_line(*line())
    if underlying := overridden(payoff, "underlying"):
        parts = parts.watching(underlying)
    return parts


def _compose(payoff: ReleasedPayoff) -> Any:
    parts, standard = _from_parts(payoff), overridden(payoff, "is_standard")
    if standard:
        watches = unadapted(payoff, "compose")().watches
        return replace(parts, watches=watches)._written_as(payoff.terms, standard=True)
    if standard is not None or overridden(payoff, "terms"):
        return parts._written_as(payoff.terms, standard=False)
    return parts
