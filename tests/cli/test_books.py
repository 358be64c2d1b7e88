"""A book in one command, with cells that do not fit, and settings that were not meant."""

import json

import pytest

import greekbench as gb
from tests.helpers import BS, CALL, DIGITAL, Z, cli, config, experiment, rows

NIG = {"name": "nig", "spot": 100, "rate": 0.05, "alpha": 15, "beta": -5, "delta": 0.5}


def estimates(path, *flags):
    done = cli("estimate", path, *flags, "--format", "json", "-j", 1)
    return done, json.loads(done.stdout)


def test_all_quantities_to_a_relative_tolerance_beside_the_exact_values(write):
    done, found = estimates(write(config(model=NIG, quantities="all")), "--relative", "0.5%")
    assert done.exit_code == 0
    assert [row["quantity"] for row in found] == ["price", "delta", "gamma", "theta", "rho"]
    for row in found:
        assert row["half_width"] <= 0.005 * abs(row["value"])
        assert abs(row["value"] - row["reference"]) < Z / 1.96 * row["half_width"]


def test_a_method_without_variance_wins_however_loose_the_tolerance(write):
    _, found = estimates(write(config(model=BS, quantities="all")), "--tolerance", 100)
    assert {row["estimator"] for row in found} == {"conditional"}
    assert [row["value"] for row in found] == pytest.approx(
        [row["reference"] for row in found], rel=1e-6
    )


def test_estimate_answers_what_it_can_and_names_the_case_of_the_rest(write):
    on_the_barrier = {"barrier": 100, "knock": "down_and_out", "monitoring": "continuous"}
    cases = [
        {"label": "plain"},
        {"label": "no sigma", "model": NIG},
        {"label": "touching", "payoff": on_the_barrier},
    ]
    done, found = estimates(
        write(config(model=BS, quantities=["delta", "vega"], cases=cases)), "--tolerance", 0.1
    )
    assert done.exit_code == 1
    assert [row["met"] for row in found[:5]] == [True, True, True, False, False]
    assert "no sigma, vega: a call under nig has no vega" in done.stderr
    assert "touching, delta: the spot is on a barrier" in done.stderr


def test_estimate_needs_a_tolerance_and_says_when_a_relative_one_cannot_be_met(write):
    path = write(config(model=NIG, payoff=CALL | {"strike": 1e4}, quantities="price"))
    assert "give --tolerance, --relative or both" in cli("estimate", path).stderr
    done, _ = estimates(path, "--relative", "0.01%", "--max-seconds", 0.3)
    assert (done.exit_code, "Give --tolerance too" in done.stderr) == (1, True)


def test_skip_unfit_leaves_blanks_with_their_reasons_and_changes_no_other_number(write):
    cases = [{"label": "bs"}, {"label": "nig", "model": NIG}]
    path = write(
        config(
            model=BS,
            quantities=["delta", "gamma"],
            estimators=["pathwise", "lrm"],
            samples=[1000, 2000],
        )
    )
    assert "--skip-unfit" in cli("run", path).stderr
    found = rows(path, "--skip-unfit")
    blank = [row for row in found if row["mean"] is None]
    assert [(row["estimator"], row["quantity"], bool(row["unfit"])) for row in blank] == [
        ("pathwise", "gamma", True)
    ] * 2
    assert [row for row in found if row["quantity"] == "delta"] == rows(
        path, "--set", "quantities=delta"
    )
    assert "- pathwise (gamma): " in cli("run", path, "--skip-unfit").stdout
    study = gb.run(write(config(model=BS, quantities="vega", cases=cases)), skip_unfit=True)
    assert study.summary["unfit"][1] == "a call under nig has no vega"


@pytest.mark.parametrize(
    ("quantities", "message"),
    [("gamma", "pathwise cannot"), (["delta", "vgea"], "did you mean 'vega'")],
)
def test_skip_unfit_hides_no_slip_and_needs_a_cell_that_fits(write, quantities, message):
    done = cli("run", write(config(quantities=quantities)), "--skip-unfit")
    assert (done.exit_code, message in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("changes", "hint"),
    [
        (
            {
                "model": BS | {"spot": 89},
                "payoff": CALL | {"barrier": 90, "knock": "down_and_out", "dates": 4},
            },
            "time 0 is not watched",
        ),
        ({"payoff": DIGITAL | {"dates": 12}}, "dates has no effect"),
        ({"model": BS | {"rate": 5}}, "rate is 5, which is 500%; for 5%, write 5% or 0.05"),
        ({"model": BS | {"sigma": 20}}, "sigma is 20"),
        ({"epsilon": 0.1}, "epsilon has no effect"),
    ],
)
def test_a_likely_slip_gets_a_hint(write, changes, hint):
    assert hint in cli("run", write(config(**changes)), "--dry-run").stderr


def test_what_is_meant_gets_no_hint():
    ou = {
        "name": "ornstein_uhlenbeck",
        "spot": 100,
        "rate": 0.05,
        "kappa": 1,
        "mu": 100,
        "sigma": 20,
    }
    asian = CALL | {"dates": 12, "average": "arithmetic"}
    assert not experiment(
        config(model=ou, payoff=asian, epsilon=0.1, estimators=["pathwise", "df_ipa"])
    ).hints


def test_a_market_name_of_a_payoff_is_translated():
    with pytest.raises(gb.ConfigError, match="'asian_call'; write a call or put with `average`"):
        experiment(config(payoff=CALL | {"name": "asian_call"}))


def test_a_label_that_a_flag_would_make_untrue_is_dropped(write):
    estimators = [
        {"name": "df_ipa", "label": "DF-IPA", "epsilon": 0.1},
        {"name": "df_ipa", "label": "DF-IPA at ε/10", "epsilon": 0.01},
    ]
    path = write(config(estimators=estimators))
    assert [row["estimator"] for row in rows(path, "--epsilon", 0.5)] == ["DF-IPA", "df_ipa"]
    assert rows(path, "--samples", 100)[1]["estimator"] == "DF-IPA at ε/10"


@pytest.mark.parametrize(
    ("label", "change", "stays"),
    [
        ("Pseudo points", "estimator.sampler=sobol", False),
        ("Pseudo points", "epsilon=0.5", True),
        ("width 0.1", "epsilon=0.5", False),
        ("ε = 1e-1", "epsilon=0.5", False),
        ("at the usual ε", "epsilon=0.5", True),
    ],
)
def test_a_label_may_speak_of_a_setting_that_its_estimator_does_not_spell_out(
    write, label, change, stays
):
    path = write(config(estimators={"name": "df_ipa", "label": label}, epsilon=0.1, samples=1024))
    assert rows(path, "--set", change)[0]["estimator"] == (label if stays else "df_ipa")


@pytest.mark.parametrize("case", [{"model.sigma": 0.1}, {"model": {"sigma": 0.1}}])
def test_a_flag_that_replaces_what_a_case_sets_is_warned_of(write, case):
    path = write(config(cases=[{"label": "calm"} | case, {"label": "usual"}]))
    for change in ("model.sigma=0.5", "model={sigma: 0.5}"):
        assert "a label may no longer be true: 'calm'\n" in cli("run", path, "--set", change).stderr
    assert "label" not in cli("run", path, "--set", "model.spot=90").stderr


def test_a_loss_without_a_quadratic_term_is_linear():
    model = {
        "name": "quadratic_loss",
        "mean": [1, 0],
        "covariance": [[1, 0], [0, 1]],
        "linear": [3, 4],
    }
    config = {
        "model": model,
        "measure": {"name": "quantile", "level": 0.975},
        "quantities": "value",
    }
    assert gb.validate(config, lambda row: 3 + 5 * 1.959964, relative=1e-6, out=None)
