"""Interrupts, dying workers and shared folders."""

import contextlib
import os
import signal
from pathlib import Path

import psutil
import pytest

from tests.helpers import config, rows
from tests.processes import (
    finish,
    interrupt_the_third_replication,
    means,
    start,
    stored,
    wait_until,
)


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
@pytest.mark.slow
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
