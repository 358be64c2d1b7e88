"""The commands, their formats and their files."""

import csv
import io
import json
from pathlib import Path

import pytest

from greekbench import __version__
from greekbench.estimators.base.estimator import ESTIMATORS
from greekbench.experiment.load import load
from greekbench.experiment.reading.bundled import bundled_configs
from greekbench.models.base.model import MODELS
from tests.helpers import BS, CALL, VG, cli, config

SWEEP = config(
    model=VG | {"nu": [1, 0.5]},
    estimators=["pathwise", {"name": "df_ipa", "epsilon": 0.1}],
    replications=3,
    table={"rows": ["model.nu"], "columns": ["estimator"], "value": "rmse"},
)


def test_version():
    assert cli("--version").stdout == f"greekbench {__version__}\n"


def test_csv_and_json_hold_the_same_unrounded_numbers(write):
    path = write(SWEEP)
    as_json = json.loads(cli("run", path, "--format", "json").stdout)
    as_csv = list(csv.DictReader(io.StringIO(cli("run", path, "--format", "CSV").stdout)))
    assert len(as_json) == 4
    assert as_csv == [{k: "" if v is None else str(v) for k, v in row.items()} for row in as_json]


@pytest.mark.parametrize(
    ("name", "mark"), [("markdown", "| ν "), ("latex", r"\toprule"), ("table", "--")]
)
def test_each_page_format_holds_the_table(write, name, mark):
    shown = cli("run", write(SWEEP), "--format", name).stdout
    assert mark in shown
    assert "RMSE over 3 runs" in shown


def test_an_axis_left_out_of_the_table_hides_no_cell(write):
    shown = cli("run", write(SWEEP), "--samples", "100,200").stdout
    assert sum(line.count("(") == 2 for line in shown.splitlines()) == 4


def test_dry_run_simulates_and_creates_nothing(write):
    done = cli("run", write(SWEEP), "--dry-run", "--format", "json")
    assert json.loads(done.stdout)[0] | {"config": 0} == {
        "config": 0,
        "cells": 4,
        "runs": 12,
        "stored": 0,
        "to_simulate": 12,
    }
    assert not Path("results").exists()


def test_the_saved_table_survives_reruns_and_overrides(write):
    path, table = write(SWEEP), Path("results/config.md")
    cli("run", path)
    first = table.read_bytes()
    cli("run", path, "--fresh")
    cli("run", path, "--samples", 50)
    assert table.read_bytes() == first
    assert len(list(Path("results/overridden").glob("config-*.md"))) == 1


def test_nothing_runs_if_any_config_is_bad(write):
    done = cli("run", write(SWEEP), write("title: x", "bad.yaml"))
    assert done.exit_code == 2
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("name", "words"), [("vg_tabel3", "'vg_table3'"), ("a/b.yaml", "no such file"), (".", "folder")]
)
def test_a_missing_config(name, words):
    done = cli("run", name)
    assert done.exit_code == 2
    assert words in done.stderr


def test_a_known_bias_runs_with_a_warning(write):
    done = cli("run", write(config(payoff=CALL | {"name": "digital_call"})))
    assert done.exit_code == 0
    assert "biased" in done.stderr


def test_init_writes_a_config_that_runs_and_overwrites_nothing():
    assert cli("init", "mine.yaml").exit_code == 0
    assert Path("mine.yaml").read_text() == cli("init").stdout
    assert cli("run", "mine.yaml", "--samples", 500).exit_code == 0
    Path("mine.yaml").write_text("edited")
    assert cli("init", "mine.yaml").exit_code == 2
    assert Path("mine.yaml").read_text() == "edited"


def test_list_names_everything_within_80_columns():
    shown = cli("list").stdout
    assert all(
        name in shown for name in (*MODELS.by_name(), *ESTIMATORS.by_name(), *bundled_configs())
    )
    assert max(map(len, shown.splitlines())) <= 80


def test_table_3_fits_80_columns():
    shown = cli("run", "vg_table3", "--samples", "1e4", "--replications", 10).stdout
    assert max(map(len, shown.splitlines())) <= 80
    assert "4 reproduced, 4 explained, 4 not_reproduced" in shown


@pytest.mark.parametrize("name", bundled_configs())
def test_every_printed_number_and_claim_of_a_bundled_config_has_its_cells(name):
    loaded = load(name)
    assert loaded.cells
    if loaded.published:
        assert all(printed.cell for printed in loaded.published.numbers)
        assert all(claim.cells for claim in loaded.published.claims)


def test_sweeps_get_their_figures_unasked_and_reruns_give_the_same_bytes(write):
    path = write(
        config(model=BS, estimators="df_ipa", epsilon=[1, 30], samples=[100, 1000], replications=9)
    )
    cli("run", path)
    cli("run", path, "--out", "again")
    for name in ("samples.png", "samples.svg", "epsilon.png", "epsilon.svg"):
        assert (
            Path(f"results/config_{name}").read_bytes() == Path(f"again/config_{name}").read_bytes()
        )
    assert "rate −0." in Path("results/config_samples.svg").read_text()
    assert "least" in Path("results/config_epsilon.svg").read_text()


def test_a_file_of_the_users_own_is_not_replaced(write):
    notes = write("mine", "config.md")
    done = cli("run", write(SWEEP), "--out", ".")
    assert (done.exit_code, notes.read_text()) == (2, "mine")
    assert "RMSE" in done.stdout


def test_a_setting_given_twice(write):
    done = cli("run", write(SWEEP), "--set", "model.nu=1", "--set", "model.nu=2")
    assert done.exit_code == 2
    assert "set twice" in done.stderr
