"""Helpers for tests that start the command as a process."""

import contextlib
import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path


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


def script(text=None, file=None, **options):
    """Run Python code in a process of its own, from a file or as a notebook would."""
    command = [sys.executable, *([file] if file else ["-c", text])]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=300, check=False, **options
    )


#: A plug-in that notes the start of each replication. The third of a task takes ten minutes.
SLOW = """
import os, time
import greekbench as gb

@gb.register("slow")
class Slow(gb.Estimator):
    def sample(self, block, quantities):
        with open("started", "a+") as log:
            log.write("x")
            log.seek(0)
            count = len(log.read())
        time.sleep(0.25 if count < 3 else 600 * os.path.exists("stall"))
        return gb.derivatives(block.payout(gb.Move.differentiating(quantities)), quantities)
"""


def interrupt_the_third_replication(*arguments, after=lambda: True):
    """Run with `SLOW`, and press Ctrl-C when two replications are over. Returns the exit code."""
    Path("slow.py").write_text(SLOW)
    Path("stall").touch()
    Path("started").touch()
    with start("run", *arguments, "--plugin", "slow.py") as process:
        try:
            wait_until(lambda: Path("started").read_text() == "xxx" and after())
        finally:
            os.killpg(process.pid, signal.SIGINT)
        process.communicate(timeout=60)
    Path("stall").unlink()
    return process.returncode
