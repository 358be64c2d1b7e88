"""Sweeps, ranges, cases and overrides."""

import pytest

from greekbench.experiment.grid.overrides import Override
from greekbench.experiment.reading.errors import ConfigError
from tests.helpers import BS, CALL, VG, config, experiment


def values(loaded, *axes):
    return [tuple(map(cell.setting, axes)) for cell in loaded.cells]


def test_lists_multiply_out():
    loaded = experiment(config(model=VG | {"nu": [1, 0.5]}, samples=[10, 20]))
    assert values(loaded, "model.nu", "samples") == [(1, 10), (1, 20), (0.5, 10), (0.5, 20)]
    assert loaded.swept == ("model.nu",)


def test_an_estimator_without_epsilon_runs_once():
    estimators = ["pathwise", "df_ipa", {"name": "df_ipa", "label": "own", "epsilon": 7}]
    loaded = experiment(config(estimators=estimators, epsilon=[1, 2]))
    expected = [("pathwise", None), ("df_ipa", 1), ("df_ipa", 2), ("own", 7)]
    assert values(loaded, "estimator", "epsilon") == expected


def test_a_range_holds_the_numbers_one_would_type():
    span = {"from": "1e-5", "to": "1e-1", "points": 5, "scale": "log"}
    loaded = experiment(config(estimators="df_ipa", epsilon=span))
    assert values(loaded, "epsilon") == [(1e-5,), (1e-4,), (1e-3,), (1e-2,), (1e-1,)]
    loaded = experiment(config(samples={"from": 100, "to": 1000, "points": 3, "scale": "log"}))
    assert values(loaded, "samples") == [(100,), (316,), (1000,)]


def test_times_are_a_vector_not_a_sweep():
    (cell,) = experiment(config(payoff=CALL | {"times": [0.5, 1], "average": "geometric"})).cells
    assert cell.problem.payoff.times == (0.5, 1)


def test_cases_change_settings_together():
    cases = [
        {"label": "short", "payoff": {"maturity": 0.5}, "model.nu": 0.1},
        {"label": "other", "model": BS, "samples": 50},
    ]
    loaded = experiment(config(cases=cases))
    assert values(loaded, "case", "model.name", "model.nu", "payoff.maturity", "samples") == [
        ("short", "variance_gamma", 0.1, 0.5, 2000),
        ("other", "black_scholes", None, 1, 50),
    ]


def test_overrides_win_over_cases_and_over_an_estimators_own_epsilon():
    text = config(
        estimators=["pathwise", {"name": "df_ipa", "epsilon": 7}],
        cases=[{"label": "a", "model.nu": 0.1}],
    )
    flags = [
        Override.from_assignment("Model.NU=0.25,0.5"),
        Override.from_flag("-e", "epsilon", "1/4"),
    ]
    expected = [(0.25, None), (0.25, 0.25), (0.5, None), (0.5, 0.25)]
    assert values(experiment(text, flags), "model.nu", "epsilon") == expected


@pytest.mark.parametrize(
    ("assignment", "words"),
    [
        ("model.nuu=1", "did you mean 'nu'"),
        ("nu=1", "unknown key"),
        ("samples=10,000", "comma"),
        ("epsilon=0.1", "unknown setting"),
        ("model.nu", "form"),
    ],
)
def test_a_bad_override_names_the_flag(assignment, words):
    with pytest.raises(ConfigError, match=f"--set.*{words}"):
        experiment(config(), [Override.from_assignment(assignment)])


def test_estimators_with_one_label_are_told_apart():
    estimators = [{"name": "df_ipa", "kernel": kernel} for kernel in ("normal", "fourier")]
    assert experiment(config(estimators=estimators, epsilon=1)).swept == ("estimator.kernel",)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"quantities": "gamma"}, "second derivatives. These can: .*df_ipa"),
        ({"estimators": {"name": "lrm", "spacing": 1e-9}}, "raise spacing"),
        (
            {"estimators": {"name": "finite_difference", "step": 0.3}, "quantities": "vega"},
            "bounds",
        ),
        ({"estimators": "lr_pathwise"}, "first derivatives"),
    ],
)
def test_an_unfit_pair_is_refused_with_its_reason(changes, words):
    with pytest.raises(ConfigError, match=words):
        experiment(config(**changes))
