"""A reference is within its own error, or there is none."""

import numpy as np
import pytest
from scipy import stats

from greekbench.core.quantity import quantity_named
from greekbench.models.heston import Heston
from greekbench.references.prices.options import reference
from tests.analysis.helpers import HESTON
from tests.helpers import BS, CALL, config, problem, rows


def test_rounding_noise_is_no_exact_reference(write):
    model = BS | {"dividend": 0.02, "sigma": [1e-4, 1e-6, 1e-8]}
    text = config(
        model=model, payoff=CALL | {"strike": 102}, quantities="gamma", estimators="conditional"
    )
    for row in rows(write(text)):
        assert (row["reference"], row["reference_kind"]) == (0, "bound")
        assert row["reference_error"] < 1e-8


def test_a_price_below_its_noise_is_not_negative():
    deep = problem(HESTON, CALL | {"strike": 400, "maturity": 0.05})
    value, error = reference(deep, quantity_named("price"))
    assert value == 0 < error < 1e-10


@pytest.mark.parametrize("sigma", [1e-3, 1e-5, 1e-7])
@pytest.mark.parametrize("distance", [0.3, 3, 30])
def test_with_tiny_volatility_a_reference_is_within_its_own_error(sigma, distance):
    strike = 100 * np.exp(0.05 - distance * sigma)
    built, d1 = (
        problem(BS | {"sigma": sigma}, CALL | {"strike": float(strike)}),
        distance + sigma / 2,
    )
    greeks = {
        "delta": stats.norm.cdf(d1),
        "rho": strike * np.exp(-0.05) * stats.norm.cdf(d1 - sigma),
        "vega": 100 * stats.norm.pdf(d1),
    }
    for name, exact in greeks.items():
        value, error = reference(built, quantity_named(name))
        assert abs(value - exact) <= 10 * error + 1e-7 * exact < 0.01 * max(exact, 1), name


def test_a_reference_does_not_follow_a_slip_in_shifted(monkeypatch):
    model = {
        "v0": 0.0175,
        "kappa": 1.5768,
        "theta": 0.0398,
        "xi": 0.5751,
        "rho": -0.5711,
        "rate": 0,
    }
    shifted = Heston.shifted
    monkeypatch.setattr(
        Heston, "shifted", lambda m, by: shifted(m, {k: h / 2 for k, h in by.items()})
    )
    found = reference(problem(HESTON | model, CALL), quantity_named("vega"))
    assert found.value == pytest.approx(14.43663, abs=1e-5)
