"""Helpers for tests that start the command as a process."""

import contextlib
import json
import sqlite3
import subprocess
import sys
import time


def start(*arguments, **options):
    command = [sys.executable, "-m", "greekbench", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, start_new_session=True, **pipes, **options)


def finish(*arguments, **options):
    with start(*arguments, **options) as process:
        output, errors = process.communicate(timeout=300)
    assert "Traceback" not in errors, errors
    return subprocess.CompletedProcess(arguments, process.returncode, output, errors)


def means(output):
    return [row["mean"] for row in json.loads(output)]


def stored(folder):
    """How many runs the store holds; 0 while it cannot be read."""
    try:
        with contextlib.closing(
            sqlite3.connect(f"file:{folder}/runs.sqlite?mode=rw", uri=True)
        ) as db:
            return db.execute("SELECT count(*) FROM runs").fetchone()[0]
    except sqlite3.Error:
        return 0


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
