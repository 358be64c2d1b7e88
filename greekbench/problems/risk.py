"""A model and a risk measure together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from greekbench.autodiff.number import Real
from greekbench.capabilities.paths import AS_SET, Resolution
from greekbench.core.component import Component
from greekbench.measures.base import Measure
from greekbench.measures.quantile import Quantile
from greekbench.models.base.loss import LossModel
from greekbench.models.base.model import Model
from greekbench.problems.base import BaseProblem, Goal, price_scale
from greekbench.schemes.base import Scheme
from greekbench.schemes.refinement import at_resolution


@dataclass(frozen=True)
class RiskProblem(BaseProblem):
    """A measure of a loss, or of an asset's price at the horizon. As a parameter, that is `maturity`."""

    model: Model | LossModel
    measure: Measure
    resolution: Resolution = AS_SET

    value_name: ClassVar[str] = "value"

    @property
    def components(self) -> dict[str, Component]:
        return {"model": self.model, "measure": self.measure}

    @property
    def horizon(self) -> float:
        return 1.0 if self.measure.horizon is None else self.measure.horizon

    def sampled(self) -> RiskProblem:
        horizon = self.horizon if isinstance(self.model, Model) else None
        return replace(self, measure=Quantile(level=0.5, horizon=horizon))

    def parameters(self) -> dict[str, float]:
        timed = {"maturity": self.horizon} if isinstance(self.model, Model) else {}
        return self.model.parameters() | timed

    def shifted(self, shifts: Mapping[str, Real]) -> RiskProblem:
        model = self.model.shifted({k: v for k, v in shifts.items() if k != "maturity"})
        if "maturity" not in shifts:
            return replace(self, model=model)
        horizon = self.horizon + shifts["maturity"]
        return replace(
            self, model=model, measure=self.measure.model_copy(update={"horizon": horizon})
        )

    def allows(self, shifts: Mapping[str, float]) -> bool:
        moved = self.shifted(shifts)
        return moved.model.is_valid() and moved.horizon > 0

    def scale(self, parameter: str) -> float:
        if isinstance(self.model, Model) and parameter in self.model.price_levels:
            return price_scale(self.model, self.horizon)
        return super().scale(parameter)

    def scheme(self) -> Scheme:
        if isinstance(self.model, LossModel):
            return self.model.loss_scheme()
        return at_resolution(self.model.own_scheme(np.ones((1, 1)) * self.horizon), self.resolution)


#: One quantity of a risk measure, from so many samples.
RiskTarget = Goal[RiskProblem]
