"""Exact values and biases under Lévy models, against independent quadrature."""

import numpy as np
import pytest

from greekbench.core.quantity import quantity_named
from greekbench.references.biases.expectation import expectation
from greekbench.references.prices.options import reference
from tests.helpers import CALL, VG, near, problem, summaries
from tests.models.helpers import CGMY, NIG, cell, jumps

ASIAN = CALL | {"average": "arithmetic", "dates": 12}


def exact_bias(**settings):
    c = cell(**settings)
    return expectation(c.estimator, c.target).value - reference(c.problem, c.quantity).value


@pytest.mark.parametrize(
    ("model", "payoff", "name", "value"),
    [
        (NIG, CALL, "price", 11.359919),
        (NIG, CALL, "d/dalpha", -0.1489566),
        (NIG, CALL, "d/dbeta", -0.1552777),
        (NIG, CALL, "d/ddelta", 5.808732),
        (NIG, CALL, "d/dmu", 0),
        (NIG, ASIAN, "price", 6.334515),
        (NIG, ASIAN, "d/ddelta", 3.703659),
        (NIG, ASIAN, "delta", 0.7525475),
        # Fang and Oosterlee's values, of finite and of infinite variation.
        (CGMY | {"y": 0.5}, CALL, "price", 19.812948843),
        (CGMY | {"y": 1.5}, CALL, "price", 49.790905469),
    ],
)
def test_references(model, payoff, name, value):
    found = reference(problem(model, payoff), quantity_named(name)).value
    assert found == pytest.approx(value, abs=2e-6)


@pytest.mark.parametrize(
    ("model", "payoff", "quantity", "estimator", "bias"),
    [
        (VG, CALL, "price", jumps(1 / 4), -2.671865),
        (VG, CALL, "vega", jumps(1 / 4), -18.27613),
        (VG, CALL, "vega", jumps(1 / 128), -0.05663),
        (VG, CALL, "vega", jumps(1 / 2, "pw2", "normal", density=0.5), -11.25504),
        (VG, CALL, "vega", jumps(1 / 8, "lrm"), -1.75657),
        (NIG, CALL, "d/ddelta", jumps(1 / 16), -5.068529),
        (NIG, CALL, "d/ddelta", jumps(1 / 4, "pw2", density=0.2), -7.943351),
        (NIG, ASIAN, "d/ddelta", jumps(1 / 16), -3.020971),
        (NIG, ASIAN, "d/ddelta", jumps(1 / 8, "pw_lrm", "normal"), 0.12415),
        (VG, CALL, "vega", {"name": "lrm", "score": "saddlepoint"}, -10.7668),
        (
            VG,
            CALL,
            "d/dnu",
            {"name": "lrm", "score": "saddlepoint", "order": 2, "centered": True},
            -0.07592674,
        ),
        (
            NIG,
            CALL,
            "d/ddelta",
            {"name": "lrm", "score": "saddlepoint", "centered": True},
            0.2827173,
        ),
    ],
)
def test_exact_biases(model, payoff, quantity, estimator, bias):
    found = exact_bias(model=model, payoff=payoff, quantities=quantity, estimators=estimator)
    assert found == pytest.approx(bias, abs=2e-3)


def test_the_sign_of_the_negative_jumps_in_eq_38():
    """At strike 50 the printed sign gives a bias of 3.27 and more."""
    (s,) = summaries(
        payoff=CALL | {"strike": 50},
        estimators=jumps(1 / 4, "pw_lrm"),
        quantities="vega",
        samples=10**6,
    )
    assert near(s.mean, s.expectation.value)
    assert s.mean.error < 0.7


@pytest.mark.parametrize(
    ("model", "quantity", "correction", "order"),
    [
        (VG, "vega", "none", 2),
        (VG, "vega", "normal", 3),
        (NIG, "d/ddelta", "none", 1),
        (NIG, "d/ddelta", "normal", 2),
    ],
)
def test_the_bias_orders_of_propositions_5_3_and_5_5(model, quantity, correction, order):
    """Bias over ε^order stays bounded. One order less would double the ratio at each halving."""
    epsilons = 2.0 ** -np.arange(4, 8)
    biases = [
        exact_bias(model=model, quantities=quantity, estimators=jumps(e, "pw1", correction))
        for e in epsilons.tolist()
    ]
    ratios = np.abs(biases) / epsilons**order
    assert ratios[-1] < 1.25 * ratios[:-1].max()
    assert abs(biases[-1]) < abs(biases[0]) / 4
