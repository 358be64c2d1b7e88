"""Variances and biases against values from quadrature. The contract test covers the means."""

import numpy as np
import pytest

from greekbench.experiment.reading.errors import ConfigError
from tests.helpers import BS, CALL, VG, Z, config, experiment, near, summaries

SHORT = CALL | {"maturity": 0.25}
DIGITAL = SHORT | {"name": "digital_call"}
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


@pytest.mark.parametrize("coupling", ["common", "independent"])
def test_a_forward_difference_has_its_exact_bias(coupling):
    estimator = {"name": "finite_difference", "scheme": "forward", "step": 10, "coupling": coupling}
    for s in summaries(
        model=BS, payoff=SHORT, estimators=estimator, quantities=["delta", "gamma"], samples=10**6
    ):
        assert near(s.mean, s.expectation.value)
        assert not near(s.mean, s.reference.value)


def test_common_numbers_cut_the_variance():
    estimator = {"name": "finite_difference", "step": 0.1, "coupling": ["common", "independent"]}
    common, independent = summaries(model=BS, estimators=estimator)
    assert independent.variance.value > 1000 * common.variance.value


@pytest.mark.parametrize(
    ("model", "quantity"),
    [
        (BS | {"sigma": 1e-4}, "vega"),
        (VG | {"theta": 0.97}, "d/dtheta"),
        (BS | {"name": "merton", "intensity": 0, "jump_mean": -0.1, "jump_std": 0}, "d/dintensity"),
    ],
)
def test_the_default_step_stays_within_bounds(model, quantity):
    payoff = CALL | {"name": "put", "strike": 105.13}
    (s,) = summaries(
        model=model,
        payoff=payoff,
        estimators="finite_difference",
        quantities=quantity,
        samples=10**5,
    )
    assert abs(s.bias.value) < Z * s.bias.error + 0.05 * abs(s.reference.value)


def test_a_score_cannot_move_a_fixing_at_time_zero():
    payoff = DIGITAL | {"average": "arithmetic", "times": [0, 0.25]}
    with pytest.raises(ConfigError, match="spot enters the payoff itself"):
        experiment(config(model=BS, payoff=payoff, estimators="lrm"))


@pytest.mark.parametrize("barrier", [99, 101])
@pytest.mark.parametrize("knock", ["down_and_out", "down_and_in"])
def test_a_barrier_at_time_zero_is_neither_smoothed_nor_stepped_over(barrier, knock):
    payoff = CALL | {"times": [0, 0.5, 1], "barrier": barrier, "knock": knock}
    estimators = ["finite_difference", {"name": "df_ipa", "epsilon": 0.3}]
    for s in summaries(model=BS, payoff=payoff, estimators=estimators, samples=50_000):
        assert near(s.bias, 0), s.cell.label


@pytest.mark.parametrize(
    ("dates", "quantity", "words"),
    [({"times": [0, 1]}, "delta", "jumps"), ({"dates": 4}, "d/dstrike", "kink")],
)
def test_a_derivative_that_does_not_exist_is_refused(dates, quantity, words):
    payoff = CALL | {"name": "digital_call", "barrier": 100, "knock": "down_and_out"} | dates
    with pytest.raises(ConfigError, match=words):
        experiment(config(model=BS, payoff=payoff, estimators="conditional", quantities=quantity))
