"""Conditional value at risk, or expected shortfall."""

from __future__ import annotations

from greekbench.measures.base import MEASURES, Measure


@MEASURES.register("cvar")
class ConditionalValueAtRisk(Measure):
    """The mean of the quantiles above `level`."""

    @property
    def span(self) -> tuple[float, float]:
        return self.level, 1.0
