"""Against other libraries, one core each. They come with the extra `peers`."""

from __future__ import annotations

from collections.abc import Iterator

from threadpoolctl import threadpool_limits

from benchmarks import asian
from benchmarks.harness import Ratio, benchmark, side_by_side, simulate

DIGITAL = """
model: {name: black_scholes, spot: 100, rate: 0.03, sigma: 0.2}
payoff: {name: digital_call, strike: 100, maturity: 1}
quantities: [delta, vega, gamma]
estimators: likelihood_ratio
samples: 1e6
replications: 20
"""


def _agree(theirs: list[float], config: str, errors: float) -> None:
    """Both sides must have computed the same Greeks."""
    for value, ours in zip(theirs, simulate(config).summaries, strict=True):
        if abs(value - ours.mean.value) > errors * ours.sd.value:
            raise RuntimeError(f"{ours.cell.quantity.name}: {value} against our {ours.mean.value}")


@benchmark
def against_radonlab() -> Iterator[Ratio]:
    import radonlab

    model = radonlab.GeometricBrownianMotion(S0=100, r=0.03, sigma=0.2, T=1.0)
    payoff = radonlab.CashOrNothingCall(strike=100)
    greeks = radonlab.Greek.DELTA, radonlab.Greek.VEGA, radonlab.Greek.GAMMA

    def theirs() -> list[float]:
        return [
            radonlab.likelihood_ratio(model, payoff, g, n_paths=10**6).value for g in greeks * 20
        ]

    with threadpool_limits(1):
        _agree(theirs()[:3], DIGITAL, 6)
        peer, ours = side_by_side(theirs, lambda: simulate(DIGITAL))
    yield Ratio("radonlab over greekbench, digital by LRM", peer, ours, "CPU s", at_least=4)


@benchmark
def against_quantlib() -> Iterator[Ratio]:
    """Forward differences, which need the fewest prices: three."""
    import QuantLib as ql

    paths, today, days = 200_000, ql.Date(1, 1, 2024), ql.Actual364()
    ql.Settings.instance().evaluationDate = today
    dates = [today + 7 * week for week in range(1, 53)]

    def price(spot: float, sigma: float) -> float:
        process = ql.BlackScholesProcess(
            ql.QuoteHandle(ql.SimpleQuote(spot)),
            ql.YieldTermStructureHandle(ql.FlatForward(today, 0.04, days)),
            ql.BlackVolTermStructureHandle(
                ql.BlackConstantVol(today, ql.NullCalendar(), sigma, days)
            ),
        )
        payoff, exercise = (
            ql.PlainVanillaPayoff(ql.Option.Call, 100),
            ql.EuropeanExercise(dates[-1]),
        )
        option = ql.DiscreteAveragingAsianOption(
            ql.Average.Arithmetic, 0.0, 0, dates, payoff, exercise
        )
        option.setPricingEngine(
            ql.MCDiscreteArithmeticAPEngine(
                process, "pseudorandom", brownianBridge=False, requiredSamples=paths, seed=1
            )
        )
        return option.NPV()

    def theirs() -> list[float]:
        base = price(100, 0.3)
        return [(price(100.01, 0.3) - base) / 0.01, (price(100, 0.3001) - base) / 0.0001]

    config = asian.config(52, paths)
    _agree(theirs(), config, 8)
    peer, ours = side_by_side(theirs, lambda: simulate(config), rounds=3)
    yield Ratio("Bumped QuantLib over greekbench, 52-date Asian", peer, ours, "CPU s", at_least=25)
