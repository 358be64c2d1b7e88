"""Variances and biases against values from quadrature. The contract test covers the means."""

import numpy as np
import pytest

from tests.estimators.helpers import DIGITAL, SHORT
from tests.helpers import BS, CALL, VG, near, summaries

ASIAN = CALL | {"average": "arithmetic", "dates": 13, "maturity": 0.25}


@pytest.mark.parametrize(
    ("model", "payoff", "estimator", "quantity", "variance"),
    [
        (VG, CALL, "pathwise", "delta", 0.546967**2),
        (VG, CALL, "pathwise", "vega", 82.9153**2),
        (VG | {"nu": 0.5}, CALL, {"name": "df_ipa", "epsilon": 1e-3}, "vega", 81.6259**2),
        (BS, SHORT, "likelihood_ratio", "gamma", 0.0283507),
        (BS, SHORT, "lr_pathwise", "gamma", 0.00147751),
        (BS, SHORT, "pathwise_lr", "gamma", 0.00218246),
        (BS, DIGITAL, {"name": "mixed", "epsilon": 10}, "delta", 7.05462e-4),
        (BS, DIGITAL, {"name": "mixed", "epsilon": 40}, "delta", 5.32962e-5),
        (BS | {"rate": 0.04}, ASIAN, "pathwise", "vega", 408.119),
        (BS | {"rate": 0.04}, ASIAN, "likelihood_ratio", "vega", 18650.1),
    ],
)
def test_the_variance_of_one_sample(model, payoff, estimator, quantity, variance):
    (s,) = summaries(
        model=model, payoff=payoff, estimators=estimator, quantities=quantity, samples=10**6
    )
    assert near(s.sample_variance, variance)


def test_leaving_out_the_discount_factor_scales_the_estimate():
    plain, bare = summaries(estimators=["pathwise", {"name": "pathwise", "discounted": False}])
    assert bare.mean.value == pytest.approx(plain.mean.value * np.exp(0.05))
    assert bare.reference == plain.reference


@pytest.mark.parametrize("name", ["df_ipa", "kernel"])
@pytest.mark.parametrize("payoff", ["call", "asset_put"])
def test_a_wide_kernel_has_its_exact_bias(name, payoff):
    (s,) = summaries(
        model=BS,
        payoff=SHORT | {"name": payoff},
        estimators=name,
        epsilon=40,
        quantities="vega",
        samples=10**6,
    )
    assert near(s.mean, s.expectation.value)
    assert not near(s.mean, s.reference.value) or (name, payoff) == ("kernel", "call")


def test_a_coarse_inversion_has_its_exact_bias():
    estimator = {"name": "lrm", "truncation": 40, "spacing": 0.4}
    (s,) = summaries(
        estimators=estimator,
        payoff=CALL | {"name": "put", "strike": 110},
        quantities="price",
        samples=2 * 10**6,
    )
    assert near(s.mean, s.expectation.value)
    assert not near(s.mean, s.reference.value)


@pytest.mark.parametrize("maturity", [0.05, 1, 8])
def test_the_default_inversion_is_unbiased_for_any_ratio_of_maturity_to_nu(maturity):
    payoff = CALL | {"maturity": maturity, "strike": 103}
    for s in summaries(
        estimators="lrm", payoff=payoff, quantities=["price", "delta", "vega"], samples=10**6
    ):
        assert near(s.bias, 0), s.cell.quantity
