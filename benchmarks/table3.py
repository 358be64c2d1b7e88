"""DF-IPA and IPA on the variance gamma call of Table 3."""

from __future__ import annotations

from collections.abc import Iterator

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


@benchmark
def table3_draws() -> Iterator[Ratio]:
    ours, draws = side_by_side(lambda: simulate(config(10)), lambda: bare_draws(10), rounds=7)
    yield Ratio("DF-IPA and IPA over bare draws", ours, draws, "CPU s", at_most=1.5)


@benchmark
def memory() -> Iterator[Ratio]:
    usage = command("run", "config.yaml", "--jobs", "1", config=config(1, samples=10**8))
    yield Ratio("Peak memory at M = 1e8 over 300 MB", usage.megabytes, 300, "MB", at_most=1)
