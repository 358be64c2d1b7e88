"""Interrupts, dying workers, shared folders and broken disks."""

import contextlib
import os
import resource
import signal
import sqlite3
from pathlib import Path

import psutil
import pytest

from greekbench.experiment.reading import document
from greekbench.experiment.reading.errors import ConfigError
from tests.helpers import BS, CALL, cli, config, experiment, rows
from tests.processes import (
    finish,
    interrupt_the_third_replication,
    means,
    start,
    stored,
    wait_until,
)

STORE = Path("results/runs.sqlite")


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_stops_everything_and_says_how_to_resume(write, jobs):
    with start("run", write(config(samples=10**6, replications=5000)), "--jobs", jobs) as process:
        wait_until(lambda: stored("results"))
        family = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 130
    assert errors.count("\n") == 1
    assert "to resume" in errors

    def gone(child):
        with contextlib.suppress(psutil.NoSuchProcess):
            return child.status() == psutil.STATUS_ZOMBIE
        return True

    wait_until(lambda: all(map(gone, family)))
    assert 0 < stored("results") < 5000


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_keeps_the_finished_replications_of_a_slow_plugin(write, jobs):
    path = write(config(estimators="slow", replications=5))
    assert interrupt_the_third_replication(path, "--jobs", jobs) == 130
    assert stored("results") == 2
    done = finish("run", path, "--plugin", "slow.py", "--format", "json")
    assert "Simulated 3 runs" in done.stderr
    assert means(done.stdout) == [rows(path, "--set", "estimators=pathwise")[0]["mean"]]


DYING = """
import os, pathlib, signal
import greekbench as gb

@gb.register("dying")
class Dying(gb.Estimator):
    def sample(self, block, quantities):
        if block.target(quantities[0]).samples == 1000 and (ALWAYS or not pathlib.Path("died").exists()):
            pathlib.Path("died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return gb.derivatives(block.payout(gb.Move.differentiating(quantities)), quantities)
"""


@pytest.mark.parametrize("always", [False, True])
def test_a_dead_workers_task_is_retried_and_reported_if_it_dies_again(write, always):
    plugin = write(f"ALWAYS = {always}" + DYING, "dying.py")
    path = write(config(estimators="dying", samples=[500, 1000, 2000], figure=False))
    done = finish("run", path, "--plugin", plugin, "--jobs", 2, "--format", "json")
    expected = [row["mean"] for row in rows(path, "--set", "estimators=pathwise", "--out", "plain")]
    if always:
        expected[1] = None
    assert Path("died").exists()
    assert means(done.stdout) == pytest.approx(expected)
    assert (done.returncode, "died twice" in done.stderr) == (always, always)


def test_two_commands_on_one_folder(write):
    path = write(config(samples=400_000, replications=100))
    with (
        start("run", path, "--format", "json", "-j", 1) as a,
        start("run", path, "--format", "json", "-j", 1) as b,
    ):
        outputs = [process.communicate(timeout=300)[0] for process in (a, b)]
    assert (a.returncode, b.returncode) == (0, 0)
    assert means(outputs[0]) == means(outputs[1]) == [rows(path, "--out", "alone")[0]["mean"]]
    assert stored("results") == 100


def test_a_full_disk_keeps_the_finished_runs(write):
    path = write(config(samples=10, replications=5))
    first = rows(path)
    size = STORE.stat().st_size + 8192
    done = finish(
        "run",
        path,
        "--replications",
        3000,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
    )
    assert done.returncode == 2
    assert "disk may be full" in done.stderr
    assert stored("results") >= 5
    assert rows(path) == first


def test_a_read_only_store_keeps_the_finished_runs(write, monkeypatch):
    """Root may write anywhere, so the store is opened as SQLite opens it in a read-only folder."""
    path = write(config())
    cli("run", path)
    before, connect = STORE.read_bytes(), sqlite3.connect
    monkeypatch.setattr(
        sqlite3, "connect", lambda file, **k: connect(f"file:{file}?mode=ro", uri=True, **k)
    )
    done = cli("run", path, "--replications", 2)
    assert done.exit_code == 2
    assert "read-only" in done.stderr
    assert STORE.read_bytes() == before


def test_a_folder_that_cannot_be_made(write):
    done = cli("run", write(config()), "--out", "config.yaml/below")
    assert done.exit_code == 2
    assert "cannot use the folder" in done.stderr


def _execute(statement):
    with contextlib.closing(sqlite3.connect(STORE)) as db, db:
        db.execute(statement)


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (lambda: STORE.write_bytes(b"not a database" * 100), "damaged"),
        (lambda: STORE.write_bytes(STORE.read_bytes()[:5000]), "damaged"),
        (
            lambda: STORE.write_bytes(
                STORE.read_bytes()[:4096] + b"\xff" * (STORE.stat().st_size - 4096)
            ),
            "damaged",
        ),
        (lambda: _execute("UPDATE runs SET estimate = 'text'"), "damaged"),
        (lambda: _execute("PRAGMA user_version = 99"), "has format 99"),
        (lambda: _execute("PRAGMA application_id = 7"), "not a greekbench run store"),
    ],
)
def test_a_bad_store_is_named_and_left_alone(write, harm, words):
    path = write(config())
    cli("run", path)
    harm()
    before = STORE.read_bytes()
    done = cli("run", path)
    assert done.exit_code == 2
    assert words in done.stderr
    assert STORE.read_bytes() == before


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 60))
WIDE = {"from": 0.1, "to": 0.2, "points": 9000}
PAST_THE_LIMITS = {
    "KiB": "#" * (document.MAX_BYTES + 1),
    "nested": "title: " + "[" * 50_000,
    "aliases expanded": BOMB,
    "20,000 cells": config(model=BS | {"sigma": WIDE, "rate": WIDE, "spot": WIDE}),
    "points must be": config(samples={"from": 2, "to": 9, "points": "1e12"}),
    "dates must be": config(payoff=CALL | {"dates": "1e9"}),
    "cells times replications": config(samples=list(range(2, 50)), replications="1e6"),
}


@pytest.mark.parametrize("words", PAST_THE_LIMITS)
def test_past_a_limit_the_config_is_refused(write, words):
    done = cli("run", write(PAST_THE_LIMITS[words]))
    assert done.exit_code == 2
    assert words in done.stderr


def test_cases_count_towards_the_grid():
    cases = [{"label": str(i)} for i in range(3)]
    with pytest.raises(ConfigError, match="20,000 cells"):
        experiment(config(samples={"from": 10, "to": 9009, "points": 9000}, cases=cases))


@pytest.mark.parametrize("strike", [450, 1e6])
def test_an_estimate_of_no_informative_samples_is_flagged(write, strike):
    path = write(config(model=BS, payoff=CALL | {"strike": strike}, samples=100))
    done = cli("run", path)
    assert "no sample was informative" in done.stderr
    assert "(no data)" in done.stdout
    assert "(0)" not in done.stdout
    assert [rows(path)[0][key] for key in ("mean", "mean_se", "ci_low")] == [0, None, None]
