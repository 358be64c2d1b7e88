"""Tabulated laws, on even and graded grids."""

import numpy as np
import pytest

from greekbench.models.base.levy import LevyModel
from greekbench.payoffs.vanilla import Call
from greekbench.problems.pricing import Problem
from greekbench.references.prices.options import reference
from greekbench.schemes.inversion.scheme import Inversion
from tests.helpers import CALL, DIGITAL, near, problem, summaries
from tests.schemes.helpers import PRICE

HEAVY = {"name": "cgmy", "spot": 100, "rate": 0.0367, "c": 0.0244, "g": 0.0765, "m": 7.5515}
HEAVY |= {"y": 1.2945}
PEAKED = {"name": "cgmy", "spot": 100, "rate": 0.1, "c": 1, "g": 5, "m": 5, "y": 0.5}


def test_cgmy_over_one_day():
    price, delta = summaries(
        model=HEAVY,
        payoff=CALL | {"maturity": 1 / 250},
        quantities=["price", "delta"],
        samples=400_000,
    )
    assert near(price.mean, 0.19485907)
    assert near(delta.mean, 0.582093)


@pytest.mark.parametrize("estimator", ["finite_difference", "lrm"])
def test_cgmy_with_a_peak_narrower_than_an_even_cell(estimator):
    payoff = DIGITAL | {"maturity": 1 / 250}
    (s,) = summaries(
        model=PEAKED, payoff=payoff, quantities="price", estimators=estimator, samples=100_000
    )
    assert near(s.mean, 0.601594)


def test_cgmy_over_250_dates():
    payoff = CALL | {"strike": 110, "dates": 250, "average": "geometric"}
    (s,) = summaries(model=HEAVY, payoff=payoff, quantities="price", samples=60_000)
    assert near(s.mean, 0.98456925)


@pytest.mark.parametrize("maturity", [1e-4, 0.02, 8])
@pytest.mark.parametrize("model", [HEAVY, PEAKED | {"y": 0.05}, PEAKED | {"c": 0.01, "y": 1.9}])
def test_the_graded_table_has_the_models_distribution_function(model, maturity):
    built = problem(model, DIGITAL | {"maturity": maturity})
    scheme, shares = built.model.own_scheme(built.durations), np.array([[0.001, 0.2, 0.6, 0.999]])
    for share, price in zip(shares[0], scheme.prices(scheme.state(shares))[0], strict=True):
        # Where nearly all the mass is one needle, a strike on it has no stable probability.
        below, above = (
            reference(problem(model, DIGITAL | {"maturity": maturity, "strike": k}), PRICE).value
            / built.discount
            for k in (price * (1 - 1e-8), price * (1 + 1e-8))
        )
        assert 1 - below - 2e-6 < share < 1 - above + 2e-6


class Kou(LevyModel):
    name = "double_exponential"

    def exponent(self, s):
        return 1e-6 * s * s + 3 * (0.3 * 9 / (9 - s) + 0.7 * 4 / (4 + s) - 1)

    def strip(self):
        return -4, 9


def test_a_levy_plugin_gets_the_graded_table():
    built = Problem.of(Kou(spot=100, rate=0.05), Call(strike=100.1, maturity=0.004))
    scheme = built.model.own_scheme(built.durations)
    assert isinstance(scheme, Inversion)
    payouts = built.terms(
        scheme.prices(scheme.state((np.arange(10**6)[None] + 0.5) / 10**6))
    ).payout()
    assert payouts.mean() == pytest.approx(reference(built, PRICE).value, rel=1e-3)
