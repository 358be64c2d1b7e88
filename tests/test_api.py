"""The Python API."""

from pathlib import Path

import numpy as np
import pytest
import yaml

import greekbench
from tests.helpers import BS, CALL, SEED, Z, config, rows

DICT = {"model": BS, "payoff": CALL, "quantities": "delta", "estimators": ["pathwise", "lrm"]}
DICT |= {"samples": np.array([1e3, 2e3]), "replications": 3, "seed": SEED}


def test_a_dict_gives_the_numbers_of_the_command_line(write):
    study = greekbench.run(DICT, out=None)
    assert not Path("results").exists()
    path = write(yaml.safe_dump(DICT | {"samples": [1000, 2000], "figure": False}))
    assert study.summary["mean"].tolist() == [row["mean"] for row in rows(path)]
    by_cell = study.runs.groupby(["estimator", "samples"], sort=False)["estimate"].mean()
    assert by_cell.tolist() == pytest.approx(study.summary["mean"].tolist())
    assert set(study.checks["status"]) == {"pass"}


def test_a_study_shows_as_a_table(write):
    study = greekbench.run(write(config()), overrides={"model.nu": [0.25, 0.5]})
    assert study.summary["model.nu"].tolist() == [0.25, 0.5]
    assert "<table>" in study._repr_html_()
    assert "pathwise" in repr(study)
    assert r"\toprule" in study.to_latex()
    assert len(greekbench.stored_runs()) == 2


def test_bad_input_raises_with_its_place():
    with pytest.raises(
        greekbench.ConfigError, match=r"config\['model'\]\['sigma'\]: sigma must be greater"
    ):
        greekbench.run(DICT | {"model": BS | {"sigma": -1}})


def test_a_known_bias_is_a_python_warning():
    with pytest.warns(UserWarning, match="biased|informative"):
        greekbench.run(DICT | {"payoff": CALL | {"name": "digital_call"}}, out=None)


@pytest.mark.parametrize("ordered", [False, True])
def test_sensitivities_from_arrays(ordered):
    source = np.random.default_rng(SEED)
    x, rest = source.normal(size=(2, 300_000))
    losses = x + rest + source.random(300_000)
    order = np.argsort(losses) if ordered else slice(None)
    found = greekbench.quantile_sensitivity(losses[order], x[order], 0.9)
    assert abs(found.centre - 0.887593) < Z / 3.92 * (found.high - found.low) < 0.1
    found = greekbench.cvar_sensitivity((x + rest)[order], x[order], 0.9)
    assert abs(found.estimate - 1.754983 / 2**0.5) < Z * found.std_error < 0.05


@pytest.mark.parametrize(
    ("losses", "derivatives", "level", "words"),
    [
        (range(500), range(400), 0.9, "one length"),
        ([np.nan] * 500, range(500), 0.9, "finite"),
        (range(50), range(50), 0.9, "too few samples"),
        (range(500), range(500), 90, "less than 1"),
    ],
)
def test_bad_arrays(losses, derivatives, level, words):
    with pytest.raises(ValueError, match=words):
        greekbench.quantile_sensitivity(losses, derivatives, level)


def test_losses_that_tie_at_the_quantile_share_its_weight():
    source = np.random.default_rng(SEED)
    for losses in (
        source.binomial(100, 0.01, 100_000),
        np.maximum(source.normal(size=100_000) - 2, 0),
    ):
        found = greekbench.cvar_sensitivity(losses, losses, level=0.95)
        assert found.estimate == pytest.approx(np.sort(losses)[-5000:].mean())
