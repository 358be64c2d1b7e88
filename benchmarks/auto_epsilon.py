"""`epsilon: auto` against the best fixed ε.

The rule's constants were tuned on `TUNING`. It is judged on `HELD_OUT`, which shares no model's
parameters and no contract with it. Whoever tunes on those problems must replace them.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.harness import Ratio, benchmark, simulate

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


TUNING = [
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

NIG = "{name: nig, spot: 100, rate: 0.02, alpha: 12, beta: -4, delta: 0.5}"
CGMY = "{name: cgmy, spot: 100, rate: 0.02, c: 0.1, g: 6, m: 10, y: 1.3}"
HESTON = "{name: heston, spot: 100, rate: 0, v0: 0.05, kappa: 2, theta: 0.07, xi: 0.4, rho: -0.7, steps: 4}"
CIR = "{name: cir, spot: 0.03, rate: 0.02, kappa: 1.2, mu: 0.05, sigma: 0.15}"
LEVY_OU = "{name: levy_ou, spot: 100, rate: 0.02, kappa: 0.8, steps: 4, sigma: 0.25, theta: -0.1, nu: 0.1}"
CALM = "{name: black_scholes, spot: 50, rate: 0.01, sigma: 0.12}"
WILD = "{name: black_scholes, spot: 50, rate: 0.01, sigma: 0.6}"
QUADRATIC = (
    "{name: quadratic_loss, mean: [0.2, 0], covariance: [[1, 0.4], [0.4, 0.6]], linear: [1, -0.5], "
    "quadratic: [[0.2, 0], [0, 0.1]]}"
)


def option(name: str, strike: float, maturity: float, more: str = "") -> str:
    return f"payoff: {{name: {name}, strike: {strike}, maturity: {maturity}{more}}}"


HELD_OUT = [
    Case("NIG digital put", NIG, option("digital_put", 92, 0.5), "[delta, d/ddelta]", 15),
    Case("CGMY asset call", CGMY, option("asset_call", 112, 2), "delta", 35),
    Case("Heston digital", HESTON, option("digital_call", 104, 0.25), "vega", 11),
    Case("CIR digital", CIR, option("digital_call", 0.065, 3), "d/dmu", 0.02),
    Case("Lévy OU put", LEVY_OU, option("put", 95, 1), "gamma", 19),
    Case("one-week digital", CALM, option("digital_call", 50.4, 0.02), "[theta, gamma]", 0.85),
    Case("five-year call", WILD, option("call", 80, 5), "vanna", 45),
    Case(
        "Asian asset put",
        WILD,
        option("asset_put", 45, 1, ", dates: 4, average: geometric"),
        "vega",
        20,
    ),
    Case(
        "barrier",
        CALM,
        option("call", 48, 1, ", dates: 4, barrier: 58, knock: up_and_out"),
        "delta",
        3,
    ),
    Case(
        "quadratic loss", QUADRATIC, "measure: {name: quantile, level: 0.9}", '["d/dmean[0]"]', 1.1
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


def judged(panel: list[Case], sizes: dict[int, int], name: str) -> Iterator[Ratio]:
    found = [(m, *pair) for m, r in sizes.items() for case in panel for pair in measure(case, m, r)]
    asked = sum(case.quantities.count(",") + 1 for case in panel)
    assert len(found) == len(sizes) * asked, "auto failed on some problem"
    ratios, coverages = [ratio for _, ratio, _ in found], [c for m, _, c in found if m >= 10_000]
    mean = geometric_mean(ratios)
    yield Ratio(
        f"{name}: RMSE of auto over the best fixed, geometric mean", mean, 1, "", at_most=1.2
    )
    yield Ratio(f"{name}: RMSE of auto over the best fixed, worst", max(ratios), 1, "", at_most=2)
    yield Ratio(f"{name}: coverage of auto, least", min(coverages), 1, "", at_least=0.92)
    yield Ratio(f"{name}: coverage of auto, greatest", max(coverages), 1, "", at_most=0.98)


@benchmark
def auto_epsilon() -> Iterator[Ratio]:
    return judged(HELD_OUT, {1000: 1000, 10_000: 1000}, "Held out")


@benchmark
def auto_epsilon_tuning() -> Iterator[Ratio]:
    return judged(TUNING, {1000: 1000, 10_000: 1000, 100_000: 500}, "Tuning panel")
