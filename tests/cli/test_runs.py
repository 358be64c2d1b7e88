"""`runs`: the list, the comparison, the export, and pruning."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import greekbench
from greekbench.cli.app import app
from greekbench.experiment.grid.naming import short_exponent
from tests.helpers import BS, ROOT, cli, config, rows
from tests.processes import interrupt_the_third_replication, stored

STUDY = {"model": BS, "replications": 6, "samples": 500, "figure": False}
OLD = ROOT / "tests/data/store_format_1.sqlite"


def runs(*words):
    done = cli("runs", *words, "--format", "json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def prune(*words, answer):
    return CliRunner().invoke(app, ["runs", "prune", *words], input=answer)


@pytest.fixture
def edited(write):
    """A config that ran, was edited, and ran again. Both versions have the pathwise cell."""
    for other in ("likelihood_ratio", "glr"):
        cli("run", write(config(**STUDY, estimators=["pathwise", other])))


@pytest.fixture
def old_store():
    Path("results").mkdir()
    shutil.copy(OLD, "results/runs.sqlite")


def test_an_edited_config_keeps_its_old_entry_and_a_repeat_adds_none(edited):
    cli("run", "config.yaml")
    found = [(r["id"], r["config"], r["cells"], r["runs"], r["replaced"]) for r in runs()]
    assert found == [(1, "config", 2, 12, True), (2, "config", 2, 12, False)]
    assert "1*" in cli("runs").stdout
    assert runs("--before", "2001-01-01") == []
    assert len(runs("config.yaml", "--before", "9999-01-01")) == 2


def test_an_interrupted_run_is_listed_under_its_name(write):
    interrupt_the_third_replication(write(config(estimators="slow", replications=4)), "-j", 1)
    assert [(r["config"], r["runs"], r["asked"]) for r in runs()] == [("config", 2, 4)]


def test_the_export_holds_each_run_with_its_settings(edited):
    study = greekbench.run("config.yaml", out=None)
    found = runs("export", "2")
    assert [row["estimate"] for row in found] == study.runs["estimate"].tolist()
    assert {(row["model.sigma"], row["samples"]) for row in found} == {(0.3, 500)}
    assert cli("runs", "export").stdout.startswith("id,config,date,version,")


def test_the_error_of_a_difference_allows_for_shared_draws(edited):
    estimates = {
        (row["id"], row["estimator"], row["replication"]): row["estimate"] for row in runs("export")
    }
    same, *changed = runs("compare", "config")
    assert (same["difference"], same["changed"]) == (0, "")
    for pair, other in zip(changed, ("pathwise", "likelihood_ratio"), strict=True):
        gaps = [estimates[2, "glr", r] - estimates[1, other, r] for r in range(6)]
        assert pair["difference"] == pytest.approx(np.mean(gaps))
        assert pair["difference_se"] == pytest.approx(np.std(gaps, ddof=1) / 6**0.5, abs=1e-12)


def test_a_variant_is_compared_with_the_nearest_cell(write):
    base = rows(write(config(**STUDY | {"model": BS | {"sigma": [0.1, 0.3]}})))[1]
    (variant,) = rows("config.yaml", "--set", "model.sigma=0.35")
    (pair,) = runs("compare", "config", "config-model.sigma=0.35")
    assert pair["changed"] == "σ 0.3 → 0.35"
    for column in ("mean", "rmse"):
        for side, row in (("a", base), ("b", variant)):
            assert pair[f"{column}_{side}"] == pytest.approx(row[column])
            assert pair[f"{column}_{side}_se"] == pytest.approx(row[f"{column}_se"])
    assert pair["difference_se"] == pytest.approx(np.hypot(base["mean_se"], variant["mean_se"]))
    assert "1 of the cells of A have no counterpart" in cli("runs", "compare", 1, 2).stdout


@pytest.mark.parametrize("answer", ["", "\n", "n\n", "maybe\n"])
def test_pruning_deletes_nothing_without_a_yes(edited, answer):
    before = Path("results/runs.sqlite").read_bytes()
    done = prune("config", answer=answer)
    assert done.exit_code == 1
    assert "the 18 runs" in done.stderr
    assert Path("results/runs.sqlite").read_bytes() == before


def test_pruning_keeps_what_another_entry_needs(edited):
    assert prune(answer="y\n").exit_code == 0
    assert ([row["id"] for row in runs()], stored("results")) == ([2], 12)
    assert cli("report").exit_code == 0
    assert "Simulated 0 runs" in cli("run", "config.yaml").stderr
    cli("run", "config.yaml", "--replications", 10)
    cli("runs", "prune", "config-*", "--yes")
    assert stored("results") == 12
    cli("runs", "prune", "config", "--yes")
    assert (runs(), stored("results"), cli("report").exit_code) == ([], 0, 2)
    assert Path("results/config.md").exists()


@pytest.mark.parametrize(
    ("words", "told"),
    [
        (["confg"], "config"),
        (["prun"], "prune"),
        (["prune", "1", "99", "--yes"], "99"),
        (["compare", "1"], "two"),
        (["export", "--format", "latex"], "csv or json"),
        (["--before", "last week"], "2026-03-31"),
        (["export", "--out", "nowhere"], "holds no runs"),
    ],
)
def test_bad_input_is_refused(edited, words, told):
    done = cli("runs", *words)
    assert (done.exit_code, stored("results")) == (2, 18)
    assert told in done.stderr
    assert not Path("nowhere").exists()


def test_a_store_of_the_first_release_opens_whole_and_unchanged(old_store):
    expected = json.loads(OLD.with_suffix(".json").read_text())
    found = [(row["config"], row["version"], row["runs"]) for row in runs()]
    assert found == [("unfiled/black_scholes/digital_call", None, 8), ("stored", "0.1.0", 0)]
    assert sorted(row["estimate"] for row in runs("export")) == sorted(
        r["estimate"] for r in expected
    )
    assert (cli("report").exit_code, len(greekbench.stored_runs())) == (0, 8)
    assert Path("results/runs.sqlite").read_bytes() == OLD.read_bytes()


def test_migration_adds_a_table_and_old_runs_are_pruned_only_by_name(old_store, write):
    def contents(path):
        with closing(sqlite3.connect(path)) as db:
            tables = [set(db.execute(f"SELECT * FROM {t}")) for t in ("cells", "runs", "pages")]
            return db.execute("PRAGMA user_version").fetchone()[0], tables

    cli("run", write(config(**STUDY)))
    cli("runs", "prune", "--yes")
    cli("runs", "prune", "--before", "9999-01-01", "--yes")
    (_, before), (version, after) = contents(OLD), contents("results/runs.sqlite")
    assert (version, stored("results")) == (2, 8)
    assert all(old <= new for old, new in zip(before, after, strict=True))
    cli("runs", "prune", "unfiled", "--yes")
    assert stored("results") == 0


def test_a_difference_of_single_runs_on_the_same_draws_says_why_it_has_no_error(write):
    for estimator in ("pathwise", "likelihood_ratio"):
        cli("run", write(config(**STUDY | {"replications": 1}, estimators=estimator)))
    (row,) = runs("compare", "config")
    shown = cli("runs", "compare", "config").stdout
    assert row["difference_se"] is None
    assert "needs two or more runs" in shown
    assert short_exponent(f"{row['difference']:.2g}") in shown.split()
