"""The kernel estimator of a quantile's derivatives.

With Y the loss, D its path derivative, q the sample quantile and K = δ_ε(Y − q) a normal kernel of
variance 2ε,

    q′ = Σ D·K / Σ K        q″ = Σ (∂²Y·K + (D − q′)²·K′) / Σ K

The derivative of a CVaR or RVaR is the mean of D over the losses in its range, and needs no kernel.

Conditions: the loss has path derivatives, and a smooth, positive density at q. The bias is of order
ε.

Source: Liu and Hong (2009), "Kernel estimation of quantile sensitivities", Naval Research Logistics
56(6).
"""

from __future__ import annotations

from greekbench.estimators.risk.base.estimator import RISK_ESTIMATORS
from greekbench.estimators.risk.shared.kernel_weighted import KernelWeighted


@RISK_ESTIMATORS.register("kernel")
class KernelRatio(KernelWeighted):
    """Liu and Hong's estimator: the kernel-weighted mean of the path derivatives at the quantile."""
