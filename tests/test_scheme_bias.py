"""The simulation's own bias: time steps and tables, in `run` and in `estimate`."""

import json

import numpy as np
import pytest
from scipy import stats

from greekbench.analysis.estimation import refinement
from greekbench.analysis.estimation.estimate import estimate
from greekbench.analysis.scheme_bias import _measured, scheme_bias
from greekbench.core.component import Positive
from greekbench.core.quantity import quantity_named
from greekbench.engine.source import Source
from greekbench.estimators.base.simulation import ByOwnScheme
from greekbench.experiment.load import Question
from greekbench.models.base.diffusion import Diffusion
from greekbench.models.base.levy import LevyModel
from greekbench.payoffs.vanilla import Call
from greekbench.problems.pricing import Problem
from greekbench.references.prices.options import reference
from greekbench.schemes.inversion.scheme import Inversion
from tests.helpers import BS, CALL, SEED, VG, Z, cli, config, near, problem, rows, summaries

DIGITAL = CALL | {"name": "digital_call"}
HEAVY = {"name": "cgmy", "spot": 100, "rate": 0.0367, "c": 0.0244, "g": 0.0765, "m": 7.5515}
HEAVY |= {"y": 1.2945}
PEAKED = {"name": "cgmy", "spot": 100, "rate": 0.1, "c": 1, "g": 5, "m": 5, "y": 0.5}
HESTON = {"name": "heston", "spot": 100, "rate": 0, "v0": 0.01, "kappa": 1, "theta": 0.01}
HESTON |= {"xi": 1.5, "rho": -0.6}
CIR = {"name": "cir", "spot": 0.1, "rate": 0, "kappa": 0.1, "mu": 0.1, "sigma": 0.5}
OU = {"name": "ornstein_uhlenbeck", "spot": 100, "rate": 0.02, "kappa": 2, "mu": 90, "sigma": 20}
SOBOL = {"name": "pathwise", "sampler": "sobol", "scrambles": 32}
PRICE, DELTA = quantity_named("price"), quantity_named("delta")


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


def test_cirs_euler_steps_are_fully_truncated():
    """Against the recursion written out, on the same normals."""
    built = problem(CIR | {"scheme": "euler"}, CALL | {"strike": 0.1, "maturity": 5})
    scheme = built.model.own_scheme(built.durations)
    draws, x = scheme.draw(Source(np.random.default_rng(SEED)), 500), 0.1
    for z in draws.normals:
        positive = np.maximum(x, 0)
        x = x + 0.1 * (0.1 - positive) * 0.05 + 0.5 * np.sqrt(positive * 0.05) * z
    assert (x < 0).any()
    assert scheme.prices(scheme.state(draws))[0] == pytest.approx(np.maximum(x, 0), abs=1e-7)


def test_run_warns_of_hestons_steps_with_the_size_and_a_remedy_that_works(write):
    path = write(config(model=HESTON, estimators="conditional", samples=20_000))
    done = cli("run", path)
    assert "the bias from the 32 variance steps is -0.0243" in done.stderr
    assert "scheme bias" in done.stdout
    (row,) = rows(path)
    assert abs(row["estimator_bias"]) < Z * row["estimator_bias_se"] < -row["scheme_bias"]
    steps = done.stderr.split("raise steps to ")[1].split()[0]
    assert "warning" not in cli("run", path, "--set", f"model.steps={steps}").stderr


def test_the_bias_of_two_euler_steps_is_not_the_estimators(write):
    model = BS | {"rate": 0.5, "scheme": "euler", "steps": 2}
    payoff = {"name": "asset_call", "strike": -1e4, "maturity": 1}
    path = write(config(model=model, payoff=payoff, estimators="lrm", samples=10**6))
    assert "2 Euler steps" in cli("run", path).stderr
    (row,) = rows(path)
    assert abs(row["scheme_bias"] - (np.exp(-0.5) * 1.25**2 - 1)) < Z * row["scheme_bias_se"]
    assert abs(row["estimator_bias"]) < Z * row["estimator_bias_se"]
    assert row["scheme_bias"] < -3 * row["scheme_bias_se"]
    assert cli("check", path, "--strict").exit_code == 0


def test_exact_paths_get_no_word_of_a_scheme(write):
    done = cli("run", write(config(model=BS)))
    assert "bias from" not in done.stdout + done.stderr
    assert rows("config.yaml")[0]["scheme_bias"] == 0


@pytest.mark.parametrize(
    ("model", "payoff"),
    [
        (HESTON | {"steps": 8}, CALL),
        (HESTON | {"xi": 0.0, "kappa": 9, "v0": 0.3, "steps": 2}, DIGITAL),
        (
            OU | {"scheme": "euler", "steps": 4},
            DIGITAL | {"times": [0, 0.3, 1], "average": "arithmetic"},
        ),
    ],
)
@pytest.mark.parametrize("quantity", [PRICE, DELTA])
def test_refining_on_common_numbers_finds_the_exact_bias(model, payoff, quantity):
    built, design = problem(model, payoff), ByOwnScheme()
    exact = scheme_bias(built, design, quantity, 0, 0)
    value, error = _measured(built, design, quantity, 120_000, SEED, exact.scheme)
    assert exact.exact
    assert abs(value - exact.value) < (Z + 3) * error  # Student's t on 11 degrees
    assert error < abs(exact.value) / 3


def test_a_risk_measure_has_its_scheme_bias_too():
    (s,) = summaries(
        model=BS | {"scheme": "euler", "steps": 1},
        payoff=None,
        measure={"name": "cvar", "level": 0.9},
        quantities="value",
        estimators="order_statistic",
        samples=100_000,
    )
    one_step = 105 + 30 * stats.norm.pdf(stats.norm.ppf(0.9)) / 0.1
    assert near(s.scheme_bias, one_step - s.reference.value)
    assert s.scheme_bias.value < -Z * s.scheme_bias.error


def test_a_coarse_table_that_was_asked_for_is_warned_of(write):
    estimator = {"name": "lrm", "truncation": 40, "spacing": 0.4}
    done = cli("run", write(config(estimators=estimator, quantities="price", samples=10**6)))
    assert "the bias from the inversion table is" in done.stderr
    assert "lower spacing" in done.stderr


def test_the_default_table_of_a_score_shows_its_bias_at_a_needle():
    strike = 100 * np.exp((0.05 + np.log(1.13)) * 0.01) * (1 - 1e-4)
    payoff = DIGITAL | {"maturity": 0.01, "strike": float(strike)}
    (s,) = summaries(model=VG, payoff=payoff, quantities="price", estimators="lrm", samples=10**5)
    assert not near(s.bias, 0)
    assert near(s.estimator_bias, 0)


def test_estimate_refines_hestons_steps(write):
    done = cli("estimate", write(config(model=HESTON)), "--tolerance", 6e-3, "--format", "json")
    (row,) = json.loads(done.stdout)
    assert row["met"]
    assert 0 < abs(row["scheme_bias"]) <= 2e-3
    assert abs(row["value"] - 0.69768262) < Z / 1.96 * row["half_width"]


def test_estimate_says_why_when_it_cannot_refine_enough(write, monkeypatch):
    monkeypatch.setattr("greekbench.schemes.refinement.MAX_STEPS", 64)
    done = cli("estimate", write(config(model=HESTON)), "--tolerance", 6e-3)
    assert done.exit_code == 1
    assert "the bias from the 64 variance steps may be" in done.stderr


def test_estimate_takes_the_exact_scheme_where_there_is_one(write):
    text = config(
        model=CIR | {"scheme": "euler", "steps": 2},
        payoff=CALL | {"strike": 0.1, "maturity": 5},
        quantities="price",
    )
    (row,) = json.loads(
        cli("estimate", write(text), "--tolerance", 1e-3, "--format", "json").stdout
    )
    assert abs(row["value"] - 0.07536058) < Z / 1.96 * row["half_width"] <= Z * 1e-3


class Lognormal(Diffusion):
    name = "lognormal"
    sigma: Positive

    def drift_at(self, price):
        return self.rate * price

    def volatility_at(self, price):
        return self.sigma * price


def question(model):
    return Question(Problem.of(model, Call(strike=100, maturity=1)), DELTA, SEED, {})


def test_estimate_refines_a_diffusion_that_has_only_euler_steps():
    asked = question(Lognormal(spot=100, rate=0.05, sigma=0.3, steps=1))
    assert refinement.without_steps(asked.problem) == asked.problem
    answer = estimate(asked, 4e-3, 120, jobs=1)
    assert answer.met
    assert answer.bias.scheme.step_count > 1
    assert abs(answer.value - stats.norm.cdf(0.095 / 0.3)) < Z / 1.96 * answer.half_width


class Unexplained(Lognormal):
    """A model that admits to an approximate scheme of its own, and can say no more."""

    def own_scheme(self, durations):
        return problem(BS, CALL).model.model_copy(update={"spot": self.spot}).own_scheme(durations)


def test_a_bias_that_cannot_be_measured_is_never_met():
    answer = estimate(question(Unexplained(spot=100, rate=0.05, sigma=0.3)), 0.1, 10, jobs=1)
    assert "neither computed nor measured" in answer.shortfall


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


def test_a_centred_score_is_unbiased_with_sobol_points():
    estimator = {"name": "lrm", "centered": True, "sampler": "sobol"}
    (s,) = summaries(model=BS, estimators=estimator, samples=16, replications=2000)
    assert near(s.bias, 0)
    assert Z * s.bias.error < 0.62 / 15 / 1.5  # the bias of centring on the points' own means


def test_steps_far_longer_than_the_mean_reversion_are_measured_against_short_ones():
    """The barrier never knocks. It only takes away the exact bias, which the plain put has."""
    model = HESTON | {"v0": 0.04, "theta": 0.04, "xi": 1, "rho": -0.9, "kappa": 500, "steps": 2}
    put = CALL | {"name": "put"}
    plain, far = (
        problem(model, p) for p in (put, put | {"dates": 1, "barrier": 1e6, "knock": "up_and_out"})
    )
    exact, measured = (scheme_bias(p, ByOwnScheme(), PRICE, 3000, SEED) for p in (plain, far))
    assert abs(measured.value - exact.value) < (Z + 3) * measured.error
    assert measured.value < exact.value / 2 < -1


@pytest.mark.parametrize("name", ["call", "digital_call"])
def test_steps_that_put_every_path_on_the_wrong_side_are_never_met(name):
    """The forward is 271.83, and 100 Euler steps end at 270.48. The true delta of the call is 1."""
    payoff = problem(BS, {"name": name, "strike": 271.8, "maturity": 1}).payoff
    built = Problem.of(Lognormal(spot=100, rate=1, sigma=1e-5), payoff)
    quantity, exact = (DELTA, 1) if name == "call" else (PRICE, np.exp(-1))
    answer = estimate(Question(built, quantity, SEED, {}), 1e-2, 2, jobs=1)
    assert not answer.met or answer.value == pytest.approx(exact, abs=1e-2)
    assert answer.met or "Euler steps" in answer.shortfall
