"""Conditioning on all inputs but one, and one-step survival."""

import pytest

from tests.estimators.helpers import SOBOL
from tests.helpers import (
    BS,
    CALL,
    DIGITAL,
    Z,
    near,
    summaries,
)


def test_conditioning_a_european_option_under_black_scholes_is_exact():
    quantities = ["price", "delta", "gamma", "vega", "theta", "vanna"]
    for s in summaries(
        model=BS, payoff=DIGITAL | {"strike": 113}, estimators="conditional", quantities=quantities
    ):
        assert s.mean.value == pytest.approx(s.reference.value, rel=1e-6)
        assert not s.uninformative


def test_conditioning_with_sobol_points_on_table_3():
    delta, vega = summaries(
        estimators=SOBOL, quantities=["delta", "vega"], samples=8192, replications=60
    )
    assert delta.rmse.value < 0.0055 / 500 + Z * delta.rmse.error
    assert vega.rmse.value < 0.7731 / 500 + Z * vega.rmse.error
    assert delta.coverage is None


@pytest.mark.parametrize("knock", ["down_and_out", "down_and_in", "up_and_out", "up_and_in"])
@pytest.mark.parametrize("name", ["call", "digital_put"])
def test_one_step_survival(knock, name):
    barrier = {
        "barrier": 90 if knock.startswith("down") else 125,
        "knock": knock,
        "times": [0, 0.2, 0.5, 1],
    }
    payoff = CALL | {"name": name} | barrier
    for s in summaries(
        model=BS,
        payoff=payoff,
        estimators="conditional",
        quantities=["delta", "gamma", "vega"],
        samples=50_000,
    ):
        assert near(s.bias, 0), s.cell.quantity


def test_a_second_derivative_changes_no_bit_of_a_conditional_first():
    settings = {"payoff": CALL | {"dates": 3, "average": "arithmetic"}, "estimators": "conditional"}
    (alone,), (among, *_) = (
        summaries(**settings, quantities=q) for q in ("delta", ["delta", "gamma", "vanna"])
    )
    assert alone.mean == among.mean
