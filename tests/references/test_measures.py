"""References for quantile, CVaR and RVaR."""

import numpy as np
import pytest
from scipy import stats

from greekbench.core.run import Z_95
from greekbench.references.truth import truth
from tests.estimators.risk.helpers import CVAR, Q90, QUADRATIC, RVAR, TOY, cell, risk
from tests.helpers import BS, SEED, Z, near, summaries


@pytest.mark.parametrize(
    ("model", "measure", "quantity", "value"),
    [
        (TOY, Q90, "value", 2.349963),
        (TOY, Q90, "d/dtheta", 0.887593),
        (TOY, Q90, "d2/dtheta2", 0.462112),
        (TOY, RVAR, "d/dtheta", 1.145827),
        (QUADRATIC, Q90 | {"level": 0.95}, "value", 1.023490),
        (QUADRATIC, CVAR, "value", 1.249681),
        (QUADRATIC, CVAR, "d/dmean[0]", 1.738936),
    ],
)
def test_the_papers_examples(model, measure, quantity, value):
    (s,) = summaries(**risk(model=model, measure=measure, quantities=quantity, samples=10**6))
    assert s.reference.value == pytest.approx(value, abs=1e-6)
    low, high = s.interval
    assert abs((low + high) / 2 - value) < Z * (high - low) / (2 * Z_95) < 0.25 * value


Z80 = stats.norm.ppf(0.8)
LOGNORMAL = 100 * np.exp(0.005 * 2 + 0.3 * 2**0.5 * Z80)
SCALED = {
    "name": "quadratic_loss",
    "mean": [0],
    "covariance": [[1]],
    "linear": [1.7],
    "quadratic": [[0]],
}
#: exp(θX) with θ = 0.6, as a price whose rate cancels the drift at that θ.
EXPONENTIAL = {"name": "black_scholes", "spot": 1, "rate": 0.18, "sigma": 0.6}


@pytest.mark.parametrize(
    ("model", "measure", "quantity", "value"),
    [
        (SCALED, {}, "d/dlinear[0]", Z80),
        (SCALED, {"name": "cvar"}, "d/dlinear[0]", stats.norm.pdf(Z80) / 0.2),
        (EXPONENTIAL, {}, "vega", (Z80 - 0.6) * np.exp(0.6 * Z80)),
        (EXPONENTIAL, {}, "volga", ((Z80 - 0.6) ** 2 - 1) * np.exp(0.6 * Z80)),
        (BS, {"horizon": 2}, "value", LOGNORMAL),
        (BS, {"horizon": 2}, "delta", LOGNORMAL / 100),
        (BS, {"horizon": 2}, "theta", -LOGNORMAL * (0.005 + 0.3 * Z80 / 8**0.5)),
    ],
)
def test_closed_forms(model, measure, quantity, value):
    measure = {"name": "quantile", "level": 0.8} | measure
    (s,) = summaries(
        **risk(model=model, measure=measure, quantities=quantity, replications=40, samples=50_000)
    )
    assert s.reference.value == pytest.approx(value, rel=1e-6)
    assert abs(s.bias.value) < (Z + 2) * s.bias.error + s.sd.value


def test_a_quadratic_loss_of_many_factors_with_a_singular_covariance():
    size = 12
    factor = np.random.default_rng(SEED).normal(size=(size, 3))
    model = QUADRATIC | {"mean": [0.1] * size, "linear": [1] * size}
    model |= {
        "covariance": (factor @ factor.T).tolist(),
        "quadratic": np.diag(np.linspace(-1, 1, size)).tolist(),
    }
    for s in summaries(**risk(model=model, measure=CVAR, quantities=["value", "d/dmean[11]"])):
        assert near(s.bias, 0)


def test_truth_serves_both_kinds_of_problem():
    c = cell(measure=Q90 | {"level": 0.5}, quantities="value")
    assert truth(c.problem, c.quantity).value == pytest.approx(0.5)
