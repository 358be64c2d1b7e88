"""Range value at risk."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from greekbench.core.component import SettingError
from greekbench.measures.base import MEASURES, Level, Measure


@MEASURES.register("rvar")
class RangeValueAtRisk(Measure):
    """The mean of the quantiles from `level` to `upper`."""

    upper: Level

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.upper <= self.level:
            raise SettingError("upper", f"upper ({self.upper}) must be above level ({self.level})")
        return self

    @property
    def span(self) -> tuple[float, float]:
        return self.level, self.upper
