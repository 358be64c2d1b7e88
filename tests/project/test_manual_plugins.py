"""The manual's estimator, diffusion, Lévy model and payoff, against values found without them."""

import json
import re

import numpy as np
import pytest
from scipy import integrate, stats

from tests.helpers import BS, CALL, ROOT, Z, config, summaries
from tests.processes import finish

MANUAL = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"`(\w+\.py)`:\n\n```python\n(.*?)```", MANUAL, re.DOTALL))


@pytest.fixture
def run(write):
    def run_with(plugin, **settings):
        assert len(FILES[plugin].splitlines()) < 30
        path = write(config(**{"samples": 200_000} | settings))
        done = finish("run", path, "--plugin", write(FILES[plugin], plugin), "--format", "json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run_with


def black_scholes(spot, strike, sigma):
    """A call for one year, without interest."""
    d = np.log(spot / strike) / sigma + sigma / 2
    return spot * stats.norm.cdf(d) - strike * stats.norm.cdf(d - sigma)


def test_random_ramps_have_the_exact_mean_of_df_ipa(run):
    problem = {"model": BS, "payoff": CALL | {"name": "digital_call"}, "epsilon": 100}
    (ramps,) = run("ramps.py", estimators="ramps", **problem)
    (smooth,) = summaries(estimators="df_ipa", **problem)
    assert abs(smooth.exact_bias.value) > 2 * Z * ramps["mean_se"]
    assert abs(ramps["bias"] - smooth.exact_bias.value) < Z * ramps["mean_se"]


def test_without_interest_the_displaced_price_is_lognormal(run):
    model = {"name": "displaced", "spot": 100, "rate": 0, "sigma": 0.2, "shift": 30, "steps": 50}
    found = run("displaced.py", model=model, quantities=["price", "d/dshift"])
    call = black_scholes(130, 130, 0.2)
    for row, exact in zip(found, (call, call / 130), strict=True):
        assert abs(row["mean"] - exact) < Z * row["mean_se"] + 2e-3 * exact  # for the 50 steps


def test_the_levy_model_has_the_price_of_lewiss_integral(run):
    def exponent(s):
        return 0.02 * s * s + 1.5 * (81 / (81 - s * s) - 1)

    def integrand(u):
        s = 0.5 + 1j * u
        return np.exp(exponent(s) - s * exponent(1)).real / (u * u + 0.25)

    exact = 100 - 100 / np.pi * integrate.quad(integrand, 0, 100, limit=200)[0]
    model = {
        "name": "two_sided",
        "spot": 100,
        "rate": 0,
        "sigma": 0.2,
        "intensity": 1.5,
        "decay": 9,
    }
    (row,) = run("two_sided.py", model=model, quantities="price")
    assert row["reference"] == pytest.approx(exact, rel=1e-7)
    assert abs(row["mean"] - exact) < Z * row["mean_se"]


def test_the_capped_lookback_on_two_dates(run):
    """Its price is ∫ P(highest > x) dx over the 25 above the strike, and d/dcap the last of those."""
    times = np.array([0.5, 1.0])
    logs = stats.multivariate_normal(-0.045 * times, 0.09 * np.minimum.outer(times, times))

    def above(x):
        return 1 - logs.cdf(np.log([x / 100] * 2))

    payoff = CALL | {"name": "capped_lookback", "dates": 2, "cap": 25}
    found = run(
        "lookback.py", model=BS | {"rate": 0}, payoff=payoff, quantities=["price", "d/dcap"]
    )
    exact = integrate.fixed_quad(np.vectorize(above), 100, 125, n=8)[0], above(125)
    for row, value in zip(found, exact, strict=True):
        assert abs(row["mean"] - value) < Z * row["mean_se"]
