"""A quantile's derivative by the generalised likelihood ratio method (Peng, Fu, Hu and Lei)."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Real
from greekbench.core.quantity import Quantity
from greekbench.core.run import EstimationError, Run
from greekbench.estimators.glr import (
    INPUT,
    by_parts,
    input_caution,
    input_refusal,
    nudged,
    with_input,
)
from greekbench.estimators.risk.base.estimator import RISK_ESTIMATORS, RiskEstimator
from greekbench.estimators.risk.base.losses import Losses
from greekbench.estimators.risk.base.simulation import SimulatedLosses
from greekbench.estimators.risk.shared.tail_means import run_of, sample_measure
from greekbench.measures.base import Measure
from greekbench.problems.risk import RiskTarget
from greekbench.schemes.base import Scheme


@RISK_ESTIMATORS.register("glr")
class GlrRatio(RiskEstimator):
    """q′ = E[D·δ(Y − q)] / E[δ(Y − q)], with both integrated by parts. It needs no ε."""

    reads_derivatives: ClassVar[bool] = False

    def unsigned(self, sample: Losses, measure: Measure, quantity: Quantity) -> Run:
        assert isinstance(sample, SimulatedLosses)
        if not quantity.wrt:
            return run_of(*sample_measure(sample, measure))
        weights = sample.memo.get(("glr", quantity.wrt), lambda: self._weights(sample, quantity))
        level = measure.level
        # Both weights have mean zero, so either side of the quantile will do. The rarer is quieter.
        above = sample.values > sample.quantile(level)
        side = above - 1.0 if level < 0.5 else above + 0.0
        density = side @ weights["density"] / sample.size
        if not density > 0:
            raise EstimationError(
                "too few samples near the quantile for a positive density; raise M"
            )
        estimate = float(side @ weights["flow"] / sample.size / density)
        residuals = weights["flow"] - estimate * weights["density"]
        # A higher quantile loses the samples around it, with their residuals.
        return run_of(
            estimate, side * (residuals - residuals[sample.around(level)].mean()) / density
        )

    @staticmethod
    def _weights(sample: SimulatedLosses, quantity: Quantity) -> dict[str, Any]:
        move = with_input([quantity])
        base, scheme = sample.simulation.scheme(), sample.simulation.scheme(move)

        def columns(draws: Any) -> dict[str, Real]:
            draws, x = nudged(draws, base.rising_direction(draws, np.ones(1)), move)
            loss = jet.rows(scheme.prices(scheme.state(draws)), -1)
            derivative, slope = (
                jet.part_of(loss, quantity.wrt),
                jet.part_of(loss, (INPUT, *quantity.wrt)),
            )
            return {
                "density": by_parts(loss, x, 1.0, 0.0),
                "flow": by_parts(loss, x, derivative, slope),
            }

        return sample.collect(columns)

    def kept_arrays(self, quantities: int) -> int:
        return 2 * quantities

    def unfit(self, measure: Measure, quantity: Quantity, samples: int) -> str | None:
        return None if measure.is_point else "it is for quantiles"

    def scheme_refusal(self, target: RiskTarget, scheme: Scheme) -> str | None:
        return input_refusal(scheme, target.quantity.wrt)

    def weakness(self, target: RiskTarget) -> str | None:
        return input_caution(target.problem.scheme()) if target.quantity.wrt else None
