"""The formats and the files of `run`."""

import csv
import io
import json
from pathlib import Path

import pytest

from tests.cli.helpers import SWEEP
from tests.helpers import BS, cli, config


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


def test_the_saved_table_survives_reruns_and_overrides(write):
    path, table = write(SWEEP), Path("results/config.md")
    cli("run", path)
    first = table.read_bytes()
    cli("run", path, "--fresh")
    cli("run", path, "--samples", 50)
    assert table.read_bytes() == first
    assert len(list(Path("results/overridden").glob("config-*.md"))) == 1


def test_table_3_fits_80_columns():
    shown = cli("run", "vg_table3", "--samples", "1e4", "--replications", 10).stdout
    assert max(map(len, shown.splitlines())) <= 80
    assert "4 reproduced, 4 explained, 4 not_reproduced" in shown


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
