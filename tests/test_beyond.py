"""Self-chosen ε, conditioning, Sobol points, the leaderboard and `estimate`."""

import json

import numpy as np
import pytest
from scipy import stats

from greekbench.analysis.contract import clauses
from greekbench.analysis.estimation.estimate import estimate
from greekbench.analysis.leaderboard import leaderboards
from greekbench.engine import seeds as seeding
from greekbench.engine.sobol import SobolSource
from greekbench.experiment.load import load_questions
from greekbench.experiment.reading.errors import ConfigError
from greekbench.references.prices import options as prices
from greekbench.references.truth import truth
from tests.helpers import (
    BS,
    CALL,
    SEED,
    VG,
    Z,
    cli,
    config,
    experiment,
    near,
    problem,
    rows,
    summaries,
)
from tests.test_models import ASSET_MODELS

DIGITAL = CALL | {"name": "digital_call"}
OU = {"name": "ornstein_uhlenbeck", "spot": 100, "rate": 0.05, "kappa": 0.2, "mu": 98, "sigma": 0.3}
TABLE_4 = {"model": OU, "payoff": DIGITAL | {"average": "arithmetic", "dates": 10}}
SOBOL = {"name": "conditional", "sampler": "sobol"}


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


@pytest.mark.parametrize("cls", ASSET_MODELS)
def test_sobol_points_give_every_model_its_law(cls):
    loaded = problem(cls.example().describe(), CALL | {"strike": 94, "maturity": 0.7, "dates": 2})
    estimator = (
        experiment(
            config(estimators={"name": "finite_difference", "sampler": "sobol", "scrambles": 32})
        )
        .cells[0]
        .estimator
    )
    (clause,) = clauses(loaded, [estimator], samples=2**14, seed=SEED, quantities=["price"])
    assert clause.status == "agrees", clause.detail


def test_the_principal_components_keep_the_normals_independent():
    source = SobolSource(np.random.default_rng(SEED))
    normals = source.block(lambda s, n: s.path_normals(np.array([[0.1], [0.5], [0.2]]), n), 2**14)
    assert np.cov(normals) == pytest.approx(np.eye(3), abs=Z * 2**-7)
    assert stats.kstest(normals[1], "norm").pvalue > 1e-6


def test_a_lone_sobol_run_has_an_honest_error_bar():
    seeds = {"from": 1000 * SEED, "to": 1000 * SEED + 149, "points": 150}
    found = summaries(
        model=BS,
        estimators={"name": "pathwise", "sampler": "sobol"},
        quantities="vega",
        samples=1024,
        seed=seeds,
    )
    assert np.mean([s.coverage.value for s in found]) > 0.95 - Z * np.sqrt(0.95 * 0.05 / 150)
    spread, reported = (
        np.std([s.mean.value for s in found]),
        np.sqrt(np.mean([s.variance.value for s in found])),
    )
    assert reported / spread == pytest.approx(1, abs=Z * 0.08)


def test_sobol_runs_do_not_depend_on_workers(write):
    path = write(config(estimators=SOBOL, samples=256, replications=400))
    assert rows(path, "-j", 1, "--out", "a") == rows(path, "-j", 2, "--out", "b")


def test_the_leaderboard_ranks_and_marks_ties(write):
    estimators = ["lrm", "pathwise", {"name": "ipa", "label": "twin"}, "conditional"]
    (board,) = leaderboards(summaries(estimators=estimators, replications=200), timed=False)
    assert [(e.summary.cell.label, e.rank) for e in board[::3]] == [("conditional", 1), ("lrm", 4)]
    assert board[1].rank == board[2].rank == 2
    shown = cli("run", write(config(estimators=estimators, replications=5))).stdout
    assert "efficiency" in shown
    assert "Leaderboard" not in cli("run", write(config())).stdout


QUESTION = config(model=VG, quantities=["delta", "vega"], estimators=None, samples=None)


def test_estimate_needs_no_estimators_and_meets_its_tolerance(write):
    done = cli("estimate", write(QUESTION), "--tolerance", "1e-3", "--format", "json", "-j", 1)
    assert done.exit_code == 0
    for row, exact in zip(json.loads(done.stdout), (0.7281821, 23.043423), strict=True):
        assert row["met"]
        assert abs(row["value"] - exact) < Z / 1.96 * row["half_width"] + 1e-6 <= Z * 1e-3
    assert (
        "conditional, Sobol"
        in cli("estimate", "config.yaml", "--tolerance", "1e-4", "--set", "quantities=delta").stdout
    )


def test_estimate_says_when_time_runs_out(write):
    done = cli("estimate", write(QUESTION), "--tolerance", "1e-13", "--max-seconds", "0.5", "-j", 1)
    assert done.exit_code == 1
    assert "tolerance was not met" in done.stderr


def test_estimate_on_a_risk_measure(write):
    measure = {"name": "cvar", "level": 0.9}
    text = config(
        model={"name": "toy_sum", "theta": 1}, payoff=None, measure=measure, quantities="d/dtheta"
    )
    (question,) = load_questions(str(write(text)))
    answer = estimate(question, 0.01, 60, jobs=1)
    assert answer.met
    assert abs(answer.value - truth(*question[:2]).value) < Z / 1.96 * answer.half_width


@pytest.mark.parametrize("tolerance", ["0", "-1", "nan", "0,1"])
def test_estimate_refuses_a_bad_tolerance(write, tolerance):
    assert cli("estimate", write(QUESTION), f"--tolerance={tolerance}").exit_code == 2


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
    assert "sharp peak" in cell.estimator.warning(cell.target)


CIR = {"name": "cir", "spot": 100, "rate": 0.05, "kappa": 0.8, "mu": 96, "sigma": 2.4}


@pytest.mark.parametrize(
    ("settings", "tolerance"),
    [
        ({"model": CIR, "payoff": DIGITAL, "quantities": "delta"}, 1e-4),
        (
            {
                "model": BS,
                "payoff": None,
                "measure": {"name": "quantile", "level": 0.9},
                "quantities": "vega",
            },
            0.3,
        ),
    ],
)
def test_estimate_is_not_fooled_by_a_smooth_but_biased_method(write, settings, tolerance):
    (question,) = load_questions(str(write(config(**settings))))
    answer = estimate(question, tolerance, 60, jobs=1)
    assert abs(answer.value - truth(*question[:2]).value) < (Z + 2) / 1.96 * answer.half_width


def test_a_second_derivative_changes_no_bit_of_a_conditional_first():
    settings = {"payoff": CALL | {"dates": 3, "average": "arithmetic"}, "estimators": "conditional"}
    (alone,), (among, *_) = (
        summaries(**settings, quantities=q) for q in ("delta", ["delta", "gamma", "vanna"])
    )
    assert alone.mean == among.mean
