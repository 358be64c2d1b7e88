"""What the benchmarks share: timing, running a config in this process, and the list of targets."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from greekbench.analysis.results import Results
from greekbench.experiment.load import experiment_of
from greekbench.experiment.reading.document import parse
from greekbench.runner.execute import Batch
from greekbench.runner.store import Store

Work = Callable[[], object]


class Ratio(NamedTuple):
    name: str
    top: float
    bottom: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def value(self) -> float:
        return self.top / self.bottom

    @property
    def met(self) -> bool:
        return (self.at_least or 0) <= self.value <= (self.at_most or np.inf)


Benchmark = Callable[[], Iterator[Ratio]]
BENCHMARKS: dict[str, Benchmark] = {}


def benchmark(function: Benchmark) -> Benchmark:
    BENCHMARKS[function.__name__] = function
    return function


def side_by_side(
    *works: Work, rounds: int = 5, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """The median time of each piece of work. They take turns, so drift hits all alike."""
    times = np.empty((rounds, len(works)))
    for i in range(rounds):
        for j, work in enumerate(works):
            start = clock()
            work()
            times[i, j] = clock() - start
    return list(np.median(times, axis=0))


def generator() -> np.random.Generator:
    """NumPy's generator behind `generator: pcg64`, whose bare draws are the yardstick."""
    return np.random.Generator(np.random.PCG64DXSM(1))


def simulate(config: str, jobs: int | None = 1, tolerant: bool = False) -> Results:
    """Run a config, by default on one core, through the planner and a new store."""
    experiment = experiment_of(parse(config, "benchmark"), "benchmark")
    with tempfile.TemporaryDirectory() as folder, Store(Path(folder)) as store:
        batch = Batch(experiment.cells, store)
        batch.complete(jobs)
    results = Results.of(experiment, batch)
    if results.failures and not tolerant:
        raise RuntimeError(results.failures)
    return results


class Usage(NamedTuple):
    wall: float
    cpu: float  # of the command itself: all of it with --jobs 1
    megabytes: float  # of its largest process


_MEASURED = """
import pathlib, resource, sys, psutil
def report():
    usage = resource.getrusage(resource.RUSAGE_SELF)
    peak = usage.ru_maxrss
    # On Linux ru_maxrss also counts the parent's memory before exec; VmHWM does not.
    if pathlib.Path("/proc/self/status").exists():
        pids = [p.pid for p in (psutil.Process(), *psutil.Process().children())]
        texts = [pathlib.Path(f"/proc/{pid}/status").read_text() for pid in pids]
        peak = max(int(t.split("VmHWM:")[1].split()[0]) for t in texts if "VmHWM:" in t) * 1024
    print(usage.ru_utime + usage.ru_stime, peak / 1e6, file=sys.stderr)
from greekbench.cli.app import main
try:
    main()
finally:
    report()  # while the workers are still there
"""


def command(*arguments: str, config: str | None = None, exit_code: int = 0) -> Usage:
    """Run greekbench in an empty folder, start-up included. `config` is saved as config.yaml."""
    with tempfile.TemporaryDirectory() as folder:
        if config:
            Path(folder, "config.yaml").write_text(config, encoding="utf-8")
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-c", _MEASURED, *arguments],
            cwd=folder,
            capture_output=True,
            text=True,
        )
        wall = time.perf_counter() - start
    if done.returncode != exit_code:
        raise RuntimeError(done.stdout + done.stderr)
    return Usage(wall, *map(float, done.stderr.splitlines()[-1].split()))
