"""The runner's own costs: workers, many small runs, start-up, and refusing or stopping."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import table3
from benchmarks.harness import Ratio, benchmark, command, side_by_side
from greekbench.experiment.load import experiment_of
from greekbench.experiment.reading.document import parse
from greekbench.runner.execute import Batch
from greekbench.runner.simulate import perform
from greekbench.runner.store import Store

GREEKBENCH = str(Path(sys.executable).with_name("greekbench"))


@benchmark
def two_workers() -> Iterator[Ratio]:
    """One run of Table 3's DF-IPA and IPA. The memory is the peak of any of the command's processes."""
    config = table3.config(1, samples=10**10, nus=(1.0,))
    one, two = (command("run", "config.yaml", "--jobs", jobs, config=config) for jobs in "12")
    yield Ratio("One worker over two, at M = 1e10", one.wall, two.wall, "s", at_least=1.8)
    yield Ratio(
        "The largest process over 400 MB", max(one.megabytes, two.megabytes), 400, "MB", at_most=1
    )


def small_runs(count: int) -> str:
    return table3.config(count // 2, samples=100, estimators="pathwise").replace(
        "[delta, vega]", "delta"
    )


@benchmark
def many_runs() -> Iterator[Ratio]:
    few, many = (
        command("run", "config.yaml", "-j", "1", config=small_runs(n)) for n in (10**4, 10**5)
    )
    yield Ratio("Time of 100,000 runs over 10,000", many.wall, few.wall, "s", at_most=11)
    yield Ratio(
        "Memory of 100,000 runs over 10,000", many.megabytes, few.megabytes, "MB", at_most=11
    )
    with tempfile.TemporaryDirectory() as folder, Store(Path(folder)) as store:
        cells = experiment_of(parse(small_runs(10**5), "benchmark"), "benchmark").cells
        batch = Batch(cells, store)
        tasks = [item.task for item in batch.plan()]
        bare, whole = side_by_side(
            lambda: [perform(t) and None for t in tasks],
            lambda: batch.complete(jobs=1),
            rounds=1,
            clock=time.perf_counter,
        )
    yield Ratio(
        "Scheduling and storing over the whole", max(whole - bare, 0), whole, "s", at_most=0.5
    )


_STRIKES = """
model: {name: cgmy, spot: 100, rate: 0.05, c: 1, g: 5, m: 10, y: 0.5}
payoff: {name: digital_call, strike: %s, maturity: 1}
estimators: [df_ipa, finite_difference]
quantities: [delta, d/dc, d/dg, d/dm, d/dy, theta]
samples: 10000
replications: 2
"""


@benchmark
def sweep_memory() -> Iterator[Ratio]:
    """Each strike builds an inversion table for every move of the parameters."""
    few, many = (
        command("run", "config.yaml", "-j", "1", config=_STRIKES % list(range(90, 90 + 2 * n, 2)))
        for n in (4, 16)
    )
    yield Ratio("Memory of 16 strikes over 4", many.megabytes, few.megabytes, "MB", at_most=1.5)


@benchmark
def start_up() -> Iterator[Ratio]:
    ours, typer = side_by_side(
        lambda: subprocess.run([GREEKBENCH, "--help"], capture_output=True, check=True),
        lambda: subprocess.run([sys.executable, "-c", "import typer"], check=True),
        rounds=15,
        clock=time.perf_counter,
    )
    yield Ratio("greekbench --help over importing typer", ours, typer, "s", at_most=3)


@benchmark
def ctrl_c() -> Iterator[Ratio]:
    with tempfile.TemporaryDirectory() as folder:
        arguments = [GREEKBENCH, "run", "vg_table3", "--jobs", "2", "--out", folder]
        with subprocess.Popen(arguments, stderr=subprocess.PIPE, start_new_session=True) as process:
            time.sleep(4)
            start = time.perf_counter()
            os.killpg(process.pid, signal.SIGINT)
            process.communicate()  # returns once the workers have let go of the pipe too
    yield Ratio("Stopping on Ctrl-C over 2 s", time.perf_counter() - start, 2, "s", at_most=1)


@benchmark
def refusals() -> Iterator[Ratio]:
    wide = "{from: 1, to: 2, points: 9000}"
    valid = table3.config(1)
    configs = [
        "#" * 10**7,
        "title: " + "[" * 200_000,
        "title: [" + "1," * 100_000 + "]",
        "a0: &a0 [1, 1]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 60)),
        valid.replace("spot: 100", f"spot: {wide}").replace("strike: 100", f"strike: {wide}"),
        valid.replace("maturity: 1", "maturity: 1, dates: 1e9"),
        valid.replace("spot: 100", "spot: {from: 1, to: 2, points: 500}")
        + "cases: ["
        + ", ".join(f"{{label: {i}}}" for i in range(3000))
        + "]",
    ]
    usages = [command("run", "config.yaml", config=config, exit_code=2) for config in configs]
    yield Ratio("The slowest refusal over 2 s", max(u.wall for u in usages), 2, "s", at_most=1)
    yield Ratio(
        "The largest refusal over 300 MB", max(u.megabytes for u in usages), 300, "MB", at_most=1
    )
