"""An ε that each run chooses for itself."""

import numpy as np
import pytest

from greekbench.engine import seeds as seeding
from greekbench.experiment.reading.errors import ConfigError
from greekbench.references.prices import options as prices
from tests.helpers import (
    BS,
    CALL,
    DIGITAL,
    SEED,
    Z,
    config,
    experiment,
    rows,
    summaries,
    warning,
)

OU = {"name": "ornstein_uhlenbeck", "spot": 100, "rate": 0.05, "kappa": 0.2, "mu": 98, "sigma": 0.3}
TABLE_4 = {"model": OU, "payoff": DIGITAL | {"average": "arithmetic", "dates": 10}}


def test_auto_is_near_the_best_fixed_epsilon_and_its_intervals_cover():
    auto, *fixed = summaries(
        **TABLE_4,
        quantities="vega",
        estimators="df_ipa",
        epsilon=["auto", 1e-4, 3e-4, 1e-3],
        samples=5000,
        replications=300,
    )
    assert auto.rmse.value < 1.2 * min(s.rmse.value for s in fixed) + Z * auto.rmse.error
    assert abs(auto.coverage.value - 0.95) < Z * np.sqrt(0.95 * 0.05 / 300)


@pytest.mark.parametrize("name", ["df_ipa", "kernel"])
def test_auto_does_not_depend_on_units(name, monkeypatch):
    monkeypatch.setattr(seeding, "digest", lambda data: bytes([SEED % 256] * 32))  # the same draws
    (unit,), (cents,) = (
        summaries(
            model=BS | {"spot": 100 * k}, payoff=DIGITAL | {"strike": 110 * k}, estimators=name
        )
        for k in (1, 100)
    )
    assert cents.chosen_epsilon.value == pytest.approx(1e4 * unit.chosen_epsilon.value)
    assert 100 * cents.mean.value == pytest.approx(unit.mean.value)


def test_auto_is_chosen_per_run_and_quantity_without_the_reference(monkeypatch):
    monkeypatch.delattr(prices, "law_of")
    found = summaries(**TABLE_4, quantities=["delta", "vega"], estimators="df_ipa", replications=20)
    assert all(len(set(s.runs.epsilon)) > 1 for s in found)
    assert found[0].chosen_epsilon != found[1].chosen_epsilon


def test_auto_streams_past_its_pilot_and_reports_its_choice(write):
    text = config(
        model=BS, payoff=DIGITAL, estimators="df_ipa", samples=[1000, 400_000], figure=False
    )
    small, large = rows(write(text))
    assert large["epsilon_auto"]
    assert 0 < large["epsilon"] < small["epsilon"]
    centre, half = (
        (large["ci_low"] + large["ci_high"]) / 2,
        (large["ci_high"] - large["ci_low"]) / 2,
    )
    assert abs(centre - large["reference"]) < Z / 1.96 * half
    assert rows(write(text), "--set", "quantities=gamma,delta", "--fresh")[-1] == large


def test_other_sequences_need_an_epsilon():
    with pytest.raises(ConfigError, match="auto is for normal"):
        experiment(config(estimators={"name": "df_ipa", "kernel": "fourier"}))


@pytest.mark.parametrize(
    ("barrier", "quantity"),
    [
        ({"dates": 12, "barrier": 95}, "gamma"),
        ({"dates": 50, "barrier": 98}, "price"),
        ({"times": [0.004, 0.5, 1], "barrier": 99}, "delta"),
        ({"times": [0, 0.5, 1], "barrier": 99}, "delta"),
    ],
)
def test_auto_covers_on_barriers(barrier, quantity):
    payoff = CALL | barrier | {"knock": "down_and_out"}
    (s,) = summaries(
        model=BS,
        payoff=payoff,
        estimators="df_ipa",
        quantities=quantity,
        samples=3000,
        replications=100,
    )
    assert s.coverage.value > 0.95 - Z * np.sqrt(0.95 * 0.05 / 100)


def test_auto_refuses_sobol_points_and_warns_of_a_sharp_peak():
    with pytest.raises(ConfigError, match="give an epsilon"):
        experiment(config(estimators={"name": "df_ipa", "sampler": "sobol"}))
    (cell,) = experiment(config(estimators="df_ipa", payoff=DIGITAL | {"maturity": 0.25})).cells
    assert "sharp peak" in warning(cell.estimator, cell.target)
