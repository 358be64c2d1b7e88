"""The delta family: its limits, its quantile and its sequences."""

import json

import numpy as np
import pytest

from greekbench.core.quantity import quantity_named
from greekbench.estimators.risk.base.losses import Losses
from greekbench.estimators.risk.delta_family import DeltaFamily
from greekbench.measures.quantile import Quantile
from greekbench.references.biases.expectation import expectation
from tests.estimators.risk.helpers import cell, risk
from tests.helpers import SEED, cli, config, near, summaries, warning


@pytest.mark.parametrize(
    ("settings", "quantity", "mean"),
    [
        ({"epsilon": "1/800"}, "d/dtheta", 0.886529),
        (
            {"epsilon": "1/800", "quantile_epsilon": "1/800", "normalized": False},
            "d/dtheta",
            0.891353,
        ),
        ({"quantile_epsilon": "1/800", "normalized": False}, "value", 2.349963 + 0.010054),
    ],
)
def test_exact_limits_of_the_delta_family(settings, quantity, mean):
    c = cell(estimators={"name": "delta_family"} | settings, quantities=quantity, samples=10**6)
    assert expectation(c.estimator, c.target).value == pytest.approx(mean, abs=4e-5)


def test_the_default_quantile_shifts_with_the_loss_and_the_printed_one_does_not():
    losses = np.random.default_rng(SEED).normal(size=10_000)

    def shift(estimator):
        before, after = (
            estimator.estimate(
                Losses(lambda y=y: {(): y}, len(y)), Quantile(level=0.9), quantity_named("value")
            )
            for y in (losses, losses + 10)
        )
        return after.estimate - before.estimate

    assert shift(DeltaFamily()) == pytest.approx(10, abs=1e-10)
    assert shift(DeltaFamily(quantile_epsilon=1 / 800)) == pytest.approx(10, abs=1e-10)
    assert shift(DeltaFamily(quantile_epsilon=1 / 800, normalized=False)) == pytest.approx(
        9.773, abs=1e-3
    )


@pytest.mark.parametrize(
    ("kernel", "epsilon", "mean"),
    [
        ("lorentzian", 0.01, 0.887593 - 0.0067),
        ("fourier", 0.1, 0.887593),
        ("trigonometric", 0.1, 0.827602),
    ],
)
def test_the_other_sequences(kernel, epsilon, mean):
    estimator = {"name": "delta_family", "kernel": kernel, "epsilon": epsilon}
    (s,) = summaries(**risk(estimators=estimator, samples=10**6))
    assert near(s.mean, mean)
    assert ("aliasing" in (warning(s.cell.estimator, s.cell.target) or "")) == (
        kernel == "trigonometric"
    )


def test_an_empty_kernel_gives_a_message_and_no_nan(write):
    done = cli("run", write(config(**risk(epsilon=1e-14, samples=1000))), "--format", "json")
    assert done.exit_code == 1
    assert "too few samples near the quantile" in done.stderr
    assert json.loads(done.stdout)[0]["mean"] is None
