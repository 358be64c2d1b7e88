"""DF-IPA and IPA on the variance gamma call of Table 3."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Ratio, benchmark, command, generator, side_by_side, simulate

NUS = (1.0, 0.5)
M = 1_000_000


def config(
    replications: int,
    samples: int = M,
    epsilon: str = "1/300",
    estimators: str = "[df_ipa, pathwise]",
    nus: tuple[float, ...] = NUS,
) -> str:
    return f"""
model: {{name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: {list(nus)}}}
payoff: {{name: call, strike: 100, maturity: 1}}
quantities: [delta, vega]
estimators: {estimators}
epsilon: {epsilon}
samples: {samples}
replications: {replications}
"""


def bare_draws(replications: int, nu: float) -> None:
    source = generator()
    for _ in range(32 * replications):
        source.standard_gamma(1 / nu, M // 32)
        source.standard_normal(M // 32)


@benchmark
def table3_draws() -> Iterator[Ratio]:
    for nu in (1.0, 0.5, 0.37):
        ours, draws = side_by_side(
            partial(simulate, config(100, nus=(nu,))), partial(bare_draws, 100, nu), rounds=3
        )
        yield Ratio(f"DF-IPA and IPA over bare draws, nu = {nu}", ours, draws, "CPU s", at_most=0.5)


@benchmark
def memory() -> Iterator[Ratio]:
    usage = command("run", "config.yaml", "--jobs", "1", config=config(1, samples=10**8))
    yield Ratio("Peak memory at M = 1e8 over 300 MB", usage.megabytes, 300, "MB", at_most=1)


@benchmark
def first_compile() -> Iterator[Ratio]:
    script = "from greekbench.engine.compiled.library import kernels; kernels()"
    with tempfile.TemporaryDirectory() as folder:
        start, variables = time.perf_counter(), os.environ | {"GREEKBENCH_CACHE_DIR": folder}
        subprocess.run(
            [sys.executable, "-c", script], env=variables, capture_output=True, check=True
        )
    yield Ratio("The first compile over 15 s", time.perf_counter() - start, 15, "s", at_most=1)
