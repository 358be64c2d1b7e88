"""A quantile's derivative by the generalised likelihood ratio method (GLR).

For the loss Y with the path derivative D, q′ = E[D·δ(Y − q)] / E[δ(Y − q)]. Integrating both by
parts in one standard normal input x gives

    q′ = Σ 1{Y > q}·W(D) / Σ 1{Y > q}·W(1),    W(a) = x·w − ∂w/∂x,    w = a / (∂Y/∂x)

Conditions: the loss has path derivatives, and rises strictly with x. It needs no ε, and its bias is
of order 1/M.

Source: Peng, Fu, Hu and Lei (2019), "Estimating quantile sensitivity for financial models with
correlations and jumps", Winter Simulation Conference.
"""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.number import Real
from greekbench.core.objections import Cannot, Need, Objections
from greekbench.core.quantity import Quantity
from greekbench.core.run import EstimationError, Run
from greekbench.engine.inputs import Inputs
from greekbench.estimators.risk.base.estimator import RISK_ESTIMATORS, RiskEstimator
from greekbench.estimators.risk.base.losses import Losses
from greekbench.estimators.risk.base.simulation import SimulatedLosses
from greekbench.estimators.risk.shared.tail_means import run_of, sample_measure
from greekbench.estimators.shared.by_parts import (
    INPUT,
    by_parts,
    input_objections,
    nudged,
    with_input,
)
from greekbench.measures.base import Measure
from greekbench.problems.risk import RiskTarget
from greekbench.schemes.base import Scheme


@RISK_ESTIMATORS.register("glr")
class GlrRatio(RiskEstimator):
    """q′ = E[D·δ(Y − q)] / E[δ(Y − q)], with both integrated by parts. It needs no ε."""

    # `input_objections` asks the scheme for what the weights need.
    needs: ClassVar[tuple[Need, ...]] = ()
    reads_derivatives: ClassVar[bool] = False

    def unsigned(self, sample: Losses, measure: Measure, quantity: Quantity) -> Run:
        assert isinstance(sample, SimulatedLosses)
        if not quantity.wrt:
            return run_of(*sample_measure(sample, measure))
        weights = sample.memo.get(("glr", quantity.wrt), lambda: self._weights(sample, quantity))
        level = measure.level
        # Both weights have mean zero, so the losses on either side of the quantile will do.
        # The side with fewer of them gives the smaller variance.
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
        simulation = sample.simulation

        def columns(inputs: Inputs) -> dict[str, Real]:
            draws = simulation.inputs(inputs)
            draws, x = nudged(draws, simulation.scheme().rising_direction(draws, np.ones(1)), move)
            loss = simulation.losses(move, draws)
            derivative, slope = (
                jet.part_of(loss, quantity.wrt),
                jet.part_of(loss, (INPUT, *quantity.wrt)),
            )
            return {
                "density": by_parts(loss, x, 1.0, 0.0),
                "flow": by_parts(loss, x, derivative, slope),
            }

        return sample.collect(("weights by parts", quantity.wrt), columns)

    def kept_arrays(self, quantities: int) -> int:
        return 2 * quantities

    def objections(self, target: RiskTarget, scheme: Scheme) -> Objections:
        if not target.problem.measure.is_point:
            yield Cannot("it is for quantiles")
        yield from input_objections(scheme, target.quantity.wrt)
