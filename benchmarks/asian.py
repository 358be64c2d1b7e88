"""Pathwise delta and vega of a Black-Scholes Asian call."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.harness import Ratio, benchmark, command, generator, side_by_side, simulate


def config(dates: int, samples: int) -> str:
    return f"""
model: {{name: black_scholes, spot: 100, rate: 0.04, sigma: 0.3}}
payoff: {{name: call, strike: 100, maturity: 1, average: arithmetic, dates: {dates}}}
quantities: [delta, vega]
estimators: pathwise
samples: {samples}
"""


def bare_normals(count: int) -> None:
    source = generator()
    for _ in range(count // 52_000):
        source.standard_normal(52_000)


@benchmark
def asian_paths() -> Iterator[Ratio]:
    weekly, draws, finer = side_by_side(
        lambda: simulate(config(52, 1_000_000)),
        lambda: bare_normals(52_000_000),
        lambda: simulate(config(520, 100_000)),
    )
    yield Ratio("52-date Asian over its bare normals", weekly, draws, "CPU s", at_most=2.5)
    yield Ratio("Time per date at 520 dates over that at 52", finer, weekly, "CPU s", at_most=1.25)


@benchmark
def long_paths() -> Iterator[Ratio]:
    usage = command("run", "config.yaml", "--jobs", "1", config=config(10_000, 20_000))
    yield Ratio("Peak memory at 10,000 dates over 300 MB", usage.megabytes, 300, "MB", at_most=1)
