"""DF-IPA and IPA on the variance gamma call of Table 3."""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np
from scipy import stats

from benchmarks.harness import Ratio, benchmark, command, generator, side_by_side, simulate

NUS = (1.0, 0.5)
M = 1_000_000


def config(
    replications: int,
    samples: int = M,
    epsilon: str = "1/300",
    estimators: str = "[df_ipa, pathwise]",
) -> str:
    return f"""
model: {{name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: {list(NUS)}}}
payoff: {{name: call, strike: 100, maturity: 1}}
quantities: [delta, vega]
estimators: {estimators}
epsilon: {epsilon}
samples: {samples}
replications: {replications}
"""


def bare_draws(replications: int) -> None:
    source = generator()
    for nu in NUS * replications:
        for _ in range(32):
            source.standard_gamma(1 / nu, M // 32)
            source.standard_normal(M // 32)


def plain_script(replications: int) -> list[float]:
    """What one would write without greekbench: whole arrays, and both methods on shared paths."""
    source, width, means = generator(), np.sqrt(2 / 300), []
    spot, strike, rate, sigma, theta = 100, 100, 0.05, 0.2, -0.15
    for nu in NUS * replications:
        room = 1 - theta * nu - sigma**2 * nu / 2
        clock = source.gamma(1 / nu, nu, M)
        brownian = np.sqrt(clock) * source.standard_normal(M)
        price = spot * np.exp(rate + np.log(room) / nu + theta * clock + sigma * brownian)
        gap = price - strike
        smooth = stats.norm.cdf(gap, scale=width) + gap * stats.norm.pdf(gap, scale=width)
        for derivative in (price / spot, price * (brownian - sigma / room)):
            for weight in (smooth, gap >= 0):
                samples = np.exp(-rate) * derivative * weight
                means += [samples.mean(), samples.std()]
    return means


@benchmark
def table3_draws() -> Iterator[Ratio]:
    ours, draws = side_by_side(lambda: simulate(config(10)), lambda: bare_draws(10), rounds=7)
    yield Ratio("DF-IPA and IPA over bare draws", ours, draws, "CPU s", at_most=1.5)


@benchmark
def table3_script() -> Iterator[Ratio]:
    script, ours = side_by_side(
        lambda: plain_script(100),
        lambda: command("run", "config.yaml", "--jobs", "2", config=config(100)),
        rounds=1,
        clock=time.perf_counter,
    )
    yield Ratio("Plain NumPy script over greekbench on two cores", script, ours, "s", at_least=3.5)


@benchmark
def epsilon_sweep() -> Iterator[Ratio]:
    sweep = "{from: 1e-4, to: 1e-1, points: 20, scale: log}"
    many, one = side_by_side(
        lambda: simulate(config(5, epsilon=sweep, estimators="df_ipa")),
        lambda: simulate(config(5, estimators="df_ipa")),
    )
    yield Ratio("Twenty values of epsilon over one", many, one, "CPU s", at_most=3)


@benchmark
def memory() -> Iterator[Ratio]:
    usage = command("run", "config.yaml", "--jobs", "1", config=config(1, samples=10**8))
    yield Ratio("Peak memory at M = 1e8 over 300 MB", usage.megabytes, 300, "MB", at_most=1)
