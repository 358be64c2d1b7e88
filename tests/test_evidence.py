"""No rank, "exact" or "met" without the data for it."""

import json

import numpy as np
import pytest
from scipy import stats

from benchmarks.estimate_sweep import trial
from greekbench.analysis.estimation import estimate as estimation
from greekbench.analysis.leaderboard import leaderboards
from greekbench.autodiff import jet
from greekbench.core.quantity import quantity_named
from greekbench.estimators.base.estimator import ESTIMATORS, Estimator
from greekbench.estimators.conditional import Conditional
from greekbench.experiment.load import Question, load_questions
from greekbench.models.heston import Heston
from greekbench.payoffs.base.payoff import Payoff
from greekbench.payoffs.parts.terms import Terms
from greekbench.problems.pricing import Problem
from greekbench.references.prices.options import reference
from tests.helpers import BS, CALL, SEED, Z, cli, config, problem, rows, summaries

HESTON = {"name": "heston", "spot": 100, "rate": 0.03, "v0": 0.04, "kappa": 2, "theta": 0.04}
HESTON |= {"xi": 0.3, "rho": -0.7, "steps": 4}
DIGITAL = CALL | {"name": "digital_call"}
ASIAN_DIGITAL = DIGITAL | {"dates": 4, "average": "arithmetic"}
DELTA = stats.norm.cdf(0.095 / 0.3)


def board(**settings):
    (entries,) = leaderboards(summaries(**settings), timed=False)
    return {entry.summary.cell.label: entry for entry in entries}


def test_without_a_reference_a_biased_method_does_not_win_by_its_small_spread():
    smoothed = {"name": "df_ipa", "epsilon": [0.1, 1, 10, 100, 1000]}
    found = board(
        model=HESTON,
        payoff=ASIAN_DIGITAL,
        estimators=["conditional", "lrm", smoothed],
        samples=4000,
        replications=20,
    )
    assert found["conditional"].rank == 1 < found["df_ipa"].rank
    assert found["df_ipa"].summary.cell.estimator.epsilon <= 10


def test_with_nothing_to_measure_a_bias_against_there_is_no_rank(write):
    estimators = [{"name": "df_ipa", "epsilon": 1000}, "finite_difference"]
    settings = {"model": HESTON, "payoff": ASIAN_DIGITAL, "estimators": estimators}
    assert [entry.rank for entry in board(**settings).values()] == [None, None]
    assert "has no rank" in cli("run", write(config(**settings))).stdout


class Constant(Estimator):
    def sample(self, block, quantities):
        return [1.02 * DELTA for _ in quantities]


@pytest.fixture
def constant(monkeypatch):
    ESTIMATORS.by_name()
    monkeypatch.setattr(Constant, "name", "constant", raising=False)
    monkeypatch.setitem(ESTIMATORS._classes, "constant", Constant)


@pytest.mark.usefixtures("constant")
@pytest.mark.parametrize("replications", [1, 5])
def test_a_constant_that_is_two_percent_off_neither_wins_nor_passes(write, replications):
    settings = {"model": BS, "estimators": ["constant", "pathwise"], "samples": 100_000}
    settings["replications"] = replications
    found = board(**settings)
    assert found["pathwise"].rank == 1 < found["constant"].rank
    assert found["constant"].error.value == pytest.approx(0.02 * DELTA)
    done = cli("check", write(config(**settings)), "-j", 1, "--format", "json")
    failed = [f["subject"] for f in json.loads(done.stdout) if f["status"] == "fail"]
    assert (done.exit_code, [subject.split(",")[0] for subject in failed]) == (1, ["constant"])


@pytest.mark.usefixtures("constant")
def test_estimate_does_not_take_a_plugin_to_be_unbiased(write):
    (question,) = load_questions(str(write(config(model=BS))))
    assert "constant" not in {method.name for method in estimation.candidates(question)[0]}


@pytest.mark.parametrize(
    ("settings", "right", "wrong"),
    [
        ({"model": BS}, "0.6243", "0.70"),
        # No exact value exists, so the runs themselves are the test.
        (
            {"model": HESTON, "payoff": ASIAN_DIGITAL, "estimators": "conditional"},
            "0.0274",
            "0.0320",
        ),
    ],
)
def test_a_given_reference_is_tested(write, settings, right, wrong):
    def outcome(value):
        path = write(config(**settings, samples=20_000) + f"reference: {{delta: {value}}}")
        return cli("check", path, "--strict").exit_code, "reference" in cli("run", path).stderr

    assert outcome(right) == (0, False)
    assert outcome(wrong) == (1, True)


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


def test_an_exact_method_covers_the_reference(write):
    text = config(
        model=BS, estimators="conditional", quantities=["price", "delta", "gamma"], replications=3
    )
    assert [row["coverage"] for row in rows(write(text))] == [1, 1, 1]


def test_run_warns_when_the_samples_miss_the_paths_that_matter(write):
    text = config(model=BS | {"sigma": 2}, payoff=CALL | {"maturity": 30}, quantities="price")
    assert "warning: config: pathwise (price)" in cli("run", write(text)).stderr


@pytest.mark.parametrize(
    ("model", "payoff", "tolerance"),
    [
        # One path in 100,000 jumps, and all the others agree with each other.
        (
            BS | {"name": "merton", "intensity": 1e-5, "jump_mean": -2, "jump_std": 0.1},
            CALL | {"name": "put"},
            1e-5,
        ),
        # The price comes from paths that no sample of this size holds.
        (
            BS | {"sigma": 2},
            CALL
            | {
                "maturity": 30,
                "dates": 2,
                "average": "arithmetic",
                "barrier": 1,
                "knock": "down_and_out",
            },
            1,
        ),
    ],
)
def test_estimate_is_not_met_by_samples_that_miss_the_rare_paths(write, model, payoff, tolerance):
    (question,) = load_questions(str(write(config(model=model, payoff=payoff, quantities="price"))))
    assert not estimation.estimate(question, tolerance, 0.5, jobs=1).met


def test_estimate_is_withdrawn_if_the_exact_value_contradicts_it(write, monkeypatch):
    sample = Conditional.sample
    monkeypatch.setattr(Conditional, "sample", lambda *a: [1.01 * x for x in sample(*a)])
    done = cli("estimate", write(config(model=BS)), "--tolerance", 1e-6, "-j", 1)
    assert done.exit_code == 1
    assert f"the exact value is {DELTA:.7g}" in done.stderr


def test_a_quick_part_of_the_sweep_over_hard_problems():
    """How many are met depends on the machine's speed, so only a few need be. None may be wrong."""
    trials = [trial(SEED, index, seconds=1) for index in range(14)]
    met = [found for found in trials if found.met]
    assert len(met) >= 4
    assert not [found.story for found in met if found.miss > Z / 1.96]


def test_a_derivative_in_a_tiny_intensity_is_not_met_by_paths_without_a_jump(write):
    model = BS | {"name": "merton", "intensity": 1e-7, "jump_mean": -1, "jump_std": 0.1}
    text = config(model=model, payoff=CALL | {"name": "put"}, quantities="d/dintensity")
    (question,) = load_questions(str(write(text)))
    assert not estimation.estimate(question, 1, 1, jobs=1).met


@pytest.mark.parametrize(
    "estimator",
    ["finite_difference", {"name": "df_ipa", "epsilon": 1e-9}, {"name": "mixed", "epsilon": 1e-4}],
)
def test_a_step_too_small_to_meet_the_jump_is_warned_of(write, estimator):
    """A barrier at time 0 leaves the default step no room, and the later dates' jumps go unseen."""
    payoff = CALL | {"times": [0, 0.5, 1], "barrier": 99.999, "knock": "down_and_out"}
    path = write(config(model=BS, payoff=payoff, estimators=estimator, samples=10_000))
    assert "hardly any path of a run" in cli("run", path, "--dry-run").stderr


def test_an_error_too_wild_for_a_t_test_does_not_share_the_first_rank():
    wild = {"name": "finite_difference", "step": 0.02}
    settings = {"payoff": DIGITAL, "quantities": "gamma", "replications": 5, "samples": 2000}
    found = board(model=BS, estimators=["conditional", wild], **settings)
    assert found["finite_difference"].rank == 2


def test_a_step_too_narrow_to_be_found_is_caught_by_the_likelihood_ratio():
    class Banded(Payoff):
        name = "banded"

        def terms(self, prices, discount):
            last = jet.rows(prices, -1)
            band = np.abs(jet.value_of(last) - 131.3) < 0.002
            return Terms(last - self.strike + 3e4 * band, last - self.strike, discount)

    built = Problem.of(problem(BS, CALL).model, Banded(strike=100, maturity=1))
    answer = estimation.estimate(Question(built, quantity_named("delta"), SEED, {}), 2e-3, 20, 1)
    assert not answer.met or answer.value > DELTA + 0.01
