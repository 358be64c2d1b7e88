"""Risk measures: averages of a loss's quantiles over a range of levels."""

from __future__ import annotations

from abc import abstractmethod
from typing import Annotated, Self

from pydantic import Field, model_validator

from greekbench.core.component import Component, Positive, Registry, SettingError

Level = Annotated[float, Field(gt=0, lt=1)]


class Measure(Component):
    level: Level
    #: For an asset model, the time at which its price is the loss. 1 if it is left out.
    horizon: Positive | None = None

    @property
    @abstractmethod
    def span(self) -> tuple[float, float]:
        """The lowest and highest level; equal for a quantile."""

    @property
    def is_point(self) -> bool:
        return self.span[0] == self.span[1]

    @property
    def rarity(self) -> float:
        """The smallest share of the samples that the measure rests on."""
        low, high = self.span
        return min(share for share in (low, high - low, 1 - high) if share > 0)


MEASURES: Registry[Measure] = Registry("measure", "greekbench.measures")


@MEASURES.register("quantile", "var")
class Quantile(Measure):
    """The quantile at `level`, or value at risk."""

    @property
    def span(self) -> tuple[float, float]:
        return self.level, self.level


@MEASURES.register("cvar")
class ConditionalValueAtRisk(Measure):
    """The mean of the quantiles above `level`."""

    @property
    def span(self) -> tuple[float, float]:
        return self.level, 1.0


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
