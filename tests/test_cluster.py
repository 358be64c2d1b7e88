"""A real Dask scheduler with two workers, all on the loopback address."""

import contextlib
import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import Client

from tests.helpers import ROOT, VG, config
from tests.processes import finish, means, start, stored, wait_until

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, stack):
        self.stack = stack
        self.scheduler = self.launch(
            "scheduler", "--port", "0", "--scheduler-file", "scheduler.json"
        )
        wait_until(
            lambda: (
                Path("scheduler.json").exists() and Path("scheduler.json").read_text().endswith("}")
            )
        )
        self.address = json.loads(Path("scheduler.json").read_text())["address"]
        self.workers = []

    def launch(self, *arguments, **options):
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *LOOPBACK], **QUIET, **options
        )
        self.stack.callback(process.wait)
        self.stack.callback(process.kill)
        return process

    def add_workers(self, count, **options):
        for _ in range(count):
            self.workers.append(
                self.launch("worker", self.address, "--nthreads", "1", "--no-nanny", **options)
            )
        with Client(self.address) as client:
            client.wait_for_workers(len(self.workers), timeout=120)


@pytest.fixture
def cluster():
    with contextlib.ExitStack() as stack:
        yield Cluster(stack)


def test_a_cluster_run_equals_the_local_run_though_a_worker_is_killed(write, cluster):
    cluster.add_workers(2)
    path = write(
        config(
            model=VG | {"nu": 0.3}, estimators=["antithetic", "lrm"], samples=10**6, replications=32
        )
    )
    flags = "--plugin", ROOT / "examples/antithetic.py", "--format", "json"
    with start("run", path, *flags, "--scheduler", cluster.address, "--out", "far") as process:
        wait_until(lambda: stored("far") or process.poll() is not None)
        cluster.workers[0].kill()
        assert stored("far") < 64
        output, errors = process.communicate(timeout=300)
    assert process.returncode == 0, errors
    assert means(output) == means(finish("run", path, *flags, "--out", "near").stdout)
    assert "Simulated 0 runs" in finish("run", path, *flags, "--out", "far").stderr


def test_a_worker_with_other_code_is_refused(write, cluster, tmp_path):
    shutil.copytree(ROOT / "greekbench", tmp_path / "other/greekbench")
    with (tmp_path / "other/greekbench/core/jet.py").open("a") as file:
        file.write("\nEDITED = True\n")
    cluster.add_workers(1, env=os.environ | {"PYTHONPATH": str(tmp_path / "other")})
    done = finish("run", write(config()), "--scheduler", cluster.address)
    assert done.returncode == 2
    assert "differs" in done.stderr
    assert stored("results") == 0


def test_losing_the_scheduler_ends_the_run_and_keeps_what_is_finished(write, cluster):
    cluster.add_workers(1)
    with start(
        "run", write(config(samples=10**6, replications=2000)), "--scheduler", cluster.address
    ) as process:
        wait_until(lambda: stored("results") or process.poll() is not None)
        cluster.scheduler.kill()
        _, errors = process.communicate(timeout=120)
    assert process.returncode == 2
    assert "lost the scheduler" in errors
    assert stored("results")


def test_an_unreachable_scheduler(write):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        done = finish(
            "run", write(config()), "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        )
    assert done.returncode == 2
    assert "cannot reach a Dask scheduler" in done.stderr


def test_a_malformed_address(write):
    done = finish("run", write(config()), "--scheduler", "no address")
    assert done.returncode == 2
    assert "tcp://HOST:8786" in done.stderr
