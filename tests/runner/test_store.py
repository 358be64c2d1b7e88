"""The store on full, read-only, damaged and locked disks."""

import contextlib
import errno
import fcntl
import os
import resource
import sqlite3
from pathlib import Path

import pytest

from greekbench.runner import store
from tests.helpers import cli, config, rows
from tests.processes import (
    finish,
    means,
    start,
    stored,
)

STORE = Path("results/runs.sqlite")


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


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_is_named_at_once(write, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "lockf", refuse)
    done = cli("run", write(config()))
    assert done.exit_code == 2
    assert "cannot lock files; choose an --out on a local disk" in done.stderr


def test_a_refused_lock_is_not_taken_for_a_full_disk(write, monkeypatch):
    def refuse(*_, **__):
        error = sqlite3.OperationalError("disk I/O error")
        error.sqlite_errorcode = sqlite3.SQLITE_IOERR_LOCK
        raise error

    monkeypatch.setattr(sqlite3, "connect", refuse)
    assert "cannot lock files" in cli("run", write(config())).stderr


def test_waiting_for_a_locked_store_is_announced(write, monkeypatch):
    path = write(config())
    cli("run", path)
    monkeypatch.setattr(store, "QUIET_SECONDS", 0.01)
    monkeypatch.setattr(store, "LOCK_SECONDS", 0.05)
    with contextlib.closing(sqlite3.connect("results/runs.sqlite")) as other:
        other.execute("BEGIN EXCLUSIVE")
        done = cli("run", path)
    assert done.exit_code == 2
    assert done.stderr.startswith("warning: results/runs.sqlite is locked; waiting")
    assert "Another program is holding it" in done.stderr
