"""`epsilon: auto` against the best fixed ε, on a panel of problems."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.harness import Ratio, benchmark, simulate

#: Replications by M.
SIZES = {1000: 1000, 10_000: 1000, 100_000: 500}

OU = "{name: ornstein_uhlenbeck, spot: 100, rate: 0.05, kappa: 0.2, mu: 98, sigma: 0.3}"
BS = "{name: black_scholes, spot: 100, rate: 0.05, sigma: 0.3}"
VG = "{name: variance_gamma, spot: 100, rate: 0.05, sigma: 0.2, theta: -0.15, nu: 0.25}"
MERTON = "{name: merton, spot: 100, rate: 0.05, sigma: 0.2, intensity: 1, jump_mean: -0.1, jump_std: 0.15}"
TOY = "{name: toy_sum, theta: 1}"


class Case(NamedTuple):
    name: str
    model: str
    asked: str
    quantities: str
    spread: float  # of the underlying; the fixed kernels' sds run from 0.02 to 1.4 times this


def digital(strike: int, more: str = "") -> str:
    return f"payoff: {{name: digital_call, strike: {strike}, maturity: 1{more}}}"


PANEL = [
    Case(
        "Table 4",
        OU,
        digital(100, ", average: arithmetic, dates: 10"),
        "[delta, vega, theta]",
        0.17,
    ),
    *(
        Case(f"{name}, strike {strike}", model, digital(strike), "delta", 25)
        for name, model in (("Black-Scholes", BS), ("VG", VG), ("Merton", MERTON))
        for strike in (80, 130)
    ),
    Case("call", BS, "payoff: {name: call, strike: 100, maturity: 1}", "gamma", 25),
    *(
        Case(f"level {a}", TOY, f"measure: {{name: quantile, level: {a}}}", "d/dtheta", 1.4)
        for a in (0.7, 0.95)
    ),
]


def measure(case: Case, samples: int, replications: int) -> Iterator[tuple[float, float]]:
    """For each quantity: the RMSE with auto over the best fixed one, and auto's coverage."""
    fixed = [(case.spread * 0.02 * 2 ** (k / 2.5)) ** 2 / 2 for k in range(16)]
    results = simulate(
        f"""
model: {case.model}
{case.asked}
quantities: {case.quantities}
estimators: {"df_ipa" if "payoff" in case.asked else "delta_family"}
epsilon: [auto, {", ".join(map(str, fixed))}]
samples: {samples}
replications: {replications}
""",
        jobs=None,
        tolerant=True,
    )
    for auto in (s for s in results.summaries if s.chosen_epsilon):
        rivals = [
            s for s in results.summaries if s.cell.quantity == auto.cell.quantity and s is not auto
        ]
        assert auto.rmse
        assert auto.coverage
        ratio = auto.rmse.value / min(s.rmse.value for s in rivals if s.rmse)
        name = f"{case.name}, {auto.cell.quantity.name}, M = {samples}"
        print(
            f"     {name}: RMSE ratio {ratio:.2f}, coverage {auto.coverage.value:.3f}",
            file=sys.stderr,
        )
        yield ratio, auto.coverage.value


@benchmark
def auto_epsilon() -> Iterator[Ratio]:
    found = [(m, *pair) for m, r in SIZES.items() for case in PANEL for pair in measure(case, m, r)]
    assert len(found) == len(SIZES) * (len(PANEL) + 2), "auto failed on some problem"
    ratios, coverages = [ratio for _, ratio, _ in found], [c for m, _, c in found if m >= 10_000]
    yield Ratio(
        "RMSE of auto over the best fixed, geometric mean",
        geometric_mean(ratios),
        1,
        "",
        at_most=1.2,
    )
    yield Ratio("RMSE of auto over the best fixed, worst", max(ratios), 1, "", at_most=2)
    yield Ratio("Coverage of auto, least", min(coverages), 1, "", at_least=0.92)
    yield Ratio("Coverage of auto, greatest", max(coverages), 1, "", at_most=0.98)
