"""Quantile sensitivities of the toy model."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.harness import Ratio, benchmark, command, generator, side_by_side, simulate


def config(levels: str, samples: int, replications: int, epsilon: str = "1/800") -> str:
    return f"""
model: {{name: toy_sum, theta: 1}}
measure: {{name: quantile, level: {levels}}}
quantities: d/dtheta
estimators: delta_family
epsilon: {epsilon}
samples: {samples}
replications: {replications}
"""


FIVE = "[0.1, 0.3, 0.5, 0.7, 0.9]"


def bare_draws() -> None:
    source = generator()
    for _ in range(10 * 50):
        source.standard_normal((2, 20_000))
        source.random(20_000)


@benchmark
def quantile_levels() -> Iterator[Ratio]:
    ours, draws = side_by_side(lambda: simulate(config(FIVE, 10**6, 10)), bare_draws)
    yield Ratio("Table 2's five levels over bare draws", ours, draws, "CPU s", at_most=2.5)


@benchmark
def quantile_memory() -> Iterator[Ratio]:
    """The most costly setting, `auto`, against the figure by which a large M is refused."""
    small, large = (
        command("run", "config.yaml", "-j", "1", config=config(FIVE, m, 1, "auto"))
        for m in (10**6, 5 * 10**6)
    )
    each = (large.megabytes - small.megabytes) / 4
    yield Ratio("Bytes per sample over the stated 120", each, 120, "bytes", at_most=1)


@benchmark
def quantile_coverage() -> Iterator[Ratio]:
    for s in simulate(config("[0.5, 0.9, 0.99]", 10**5, 400, "[1/800, auto]"), jobs=None).summaries:
        assert s.coverage
        name = f"Coverage at level {s.cell.setting('measure.level')}, epsilon {s.cell.setting('epsilon')}"
        yield Ratio(name, round(400 * s.coverage.value), 400, "runs", at_least=0.92, at_most=0.98)
