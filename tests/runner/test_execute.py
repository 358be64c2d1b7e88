"""Seeds, workers and the store: the numbers depend on nothing but what they are numbers of."""

import json
import os
import shutil
import signal

from greekbench.estimators.pathwise import Pathwise
from greekbench.runner import execute
from tests.helpers import ROOT, VG, cli, config, rows
from tests.processes import start, stored, wait_until

GRID = {
    "model": VG | {"nu": [1, 0.3]},
    "estimators": [
        "df_ipa",
        "pathwise",
        "lrm",
        {"name": "finite_difference", "coupling": "independent"},
    ],
    "epsilon": [0.01, 0.5],
    "quantities": ["delta", "vega"],
    "samples": [500, 70_000],
    "replications": 3,
    "figure": False,
}


def by_cell(found):
    return {
        (r["model.nu"], r["estimator"], r["epsilon"], r["quantity"], r["samples"]): r for r in found
    }


def test_one_and_two_workers_agree_to_the_bit(write):
    path = write(config(**GRID))
    assert rows(path, "--jobs", 1, "--out", "one") == rows(path, "--jobs", 2, "--out", "two")


def test_reordering_and_extending_a_sweep_changes_no_estimate(write):
    wider = GRID | {
        "model": VG | {"nu": [0.3, 0.7, 1]},
        "estimators": [*GRID["estimators"][::-1], "kernel"],
        "epsilon": [0.5, 0.3, 0.01],
        "quantities": ["theta", "vega", "price", "d/dnu", "rho", "delta"],
        "samples": [70_000, 900, 500],
    }
    before = by_cell(rows(write(config(**GRID)), "--out", "one"))
    after = by_cell(rows(write(config(**wider)), "--out", "two"))
    assert before == {key: after[key] for key in before}


def test_labels_do_not_change_the_numbers_and_seeds_do(write):
    (plain,) = rows(write(config()))
    (named,) = rows(write(config(estimators={"name": "ipa", "label": "x"})), "--fresh")
    (reseeded,) = rows(write(config()), "--seed", 10**20)
    assert plain["mean"] == named["mean"] != reseeded["mean"]


def test_only_what_is_missing_is_simulated(write):
    path = write(config(replications=4))
    assert "Simulated 4 runs" in cli("run", path).stderr
    assert "Simulated 0 runs" in cli("run", path).stderr
    assert "Simulated 2 runs" in cli("run", path, "--replications", 6).stderr
    assert "Simulated 4 runs" in cli("run", path, "--fresh").stderr


def test_a_repeated_run_simulates_nothing(write, monkeypatch):
    path = write(config())
    first = rows(path)
    monkeypatch.delattr(execute, "run_locally")
    assert rows(path) == first


LONG = config(samples=10**6, replications=80)


def test_a_killed_run_resumes_to_the_same_numbers(write):
    path = write(LONG)
    with start("run", path, "--jobs", 2, "--out", "killed") as process:
        wait_until(lambda: stored("killed"))
        os.kill(process.pid, signal.SIGKILL)
        # The pipes close only when every worker has gone too.
        process.communicate(timeout=60)
    assert 0 < stored("killed") < 80
    assert rows(path, "--out", "killed") == rows(path, "--out", "whole")


def test_editing_a_helper_invalidates_stored_runs(write, tmp_path):
    shutil.copytree(ROOT / "greekbench", tmp_path / "greekbench")
    path = write(config())

    def mean():
        output, _ = start("run", path, "--format", "json").communicate()
        return json.loads(output)[0]["mean"]

    before = mean()
    helper = tmp_path / "greekbench/payoffs/parts/terms.py"
    helper.write_text(helper.read_text().replace("value_of(h) >= 0", "value_of(h) >= 5"))
    assert mean() != before
    assert stored("results") == 2


def test_a_failing_estimator_fails_only_its_own_cells(write, monkeypatch):
    monkeypatch.setattr(Pathwise, "sample", lambda *_: [float("nan")])
    done = cli("run", write(config(estimators=["pathwise", "lrm"])), "--format", "json")
    assert done.exit_code == 1
    assert "pathwise" in done.stderr
    assert "NaN" in done.stderr
    assert [row["mean"] is None for row in json.loads(done.stdout)] == [True, False]
