"""Value at risk."""

from __future__ import annotations

from greekbench.measures.base import MEASURES, Measure


@MEASURES.register("quantile", "var")
class Quantile(Measure):
    """The quantile at `level`, or value at risk."""

    @property
    def span(self) -> tuple[float, float]:
        return self.level, self.level
