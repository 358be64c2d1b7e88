"""`greekbench.run` and the study that it returns."""

from pathlib import Path

import numpy as np
import pytest
import yaml

import greekbench
from tests.helpers import BS, CALL, SEED, config, rows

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
