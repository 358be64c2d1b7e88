"""Against other libraries, one core each. They come with the extra `peers`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from threadpoolctl import threadpool_limits

from benchmarks import asian
from benchmarks.harness import Ratio, benchmark, side_by_side, simulate

DIGITAL = """
model: {name: black_scholes, spot: 100, rate: 0.03, sigma: 0.2}
payoff: {name: digital_call, strike: 100, maturity: 1}
quantities: [delta, vega, gamma]
estimators: likelihood_ratio
samples: 1e6
replications: 100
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
            radonlab.likelihood_ratio(model, payoff, g, n_paths=10**6).value for g in greeks * 100
        ]

    with threadpool_limits(1):
        _agree(theirs()[:3], DIGITAL, 6)
        peer, ours = side_by_side(theirs, lambda: simulate(DIGITAL), rounds=3)
    yield Ratio("radonlab over greekbench, digital by LRM", peer, ours, "CPU s", at_least=10)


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

    _agree(theirs(), asian.config(52, paths), 8)
    # Our side takes more paths, or most of its time would be that of starting.
    peer, ours = side_by_side(theirs, lambda: simulate(asian.config(52, 25 * paths)), rounds=3)
    ours /= 25
    yield Ratio("Bumped QuantLib over greekbench, 52-date Asian", peer, ours, "CPU s", at_least=150)


@benchmark
def against_jax() -> Iterator[Ratio]:
    """The better of two ways to write it: a scan over the dates, or whole arrays. Both are jitted."""
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)
    block, blocks, dates = 10_000, 300, 52

    def scanned(spot: Any, sigma: Any, z: Any) -> Any:
        def step(carried: Any, normals: Any) -> Any:
            level = carried[0] + (0.04 - sigma**2 / 2) / dates + sigma * dates**-0.5 * normals
            return (level, carried[1] + jnp.exp(level)), None

        (_, total), _ = jax.lax.scan(step, (jnp.zeros(block), jnp.zeros(block)), z)
        return spot * total / dates

    def whole(spot: Any, sigma: Any, z: Any) -> Any:
        steps = (0.04 - sigma**2 / 2) / dates + sigma * dates**-0.5 * z
        return spot * jnp.exp(jnp.cumsum(steps, axis=0)).mean(axis=0)

    def theirs(average: Any) -> Callable[[], list[float]]:
        def greeks(key: Any) -> Any:
            z = jax.random.normal(key, (dates, block))

            def payout(spot: Any, sigma: Any) -> Any:
                return jnp.exp(-0.04) * jnp.maximum(average(spot, sigma, z) - 100, 0)

            samples = jnp.stack(jax.jacfwd(payout, (0, 1))(100.0, 0.3))
            return samples.mean(axis=1), samples.var(axis=1)

        compiled = jax.jit(lambda keys: jax.lax.map(greeks, keys)[0].mean(axis=0))
        return lambda: compiled(jax.random.split(jax.random.key(1), blocks)).tolist()

    config, ways = asian.config(dates, block * blocks), [theirs(scanned), theirs(whole)]
    for way in ways:
        _agree(way(), config, 8)
    *peer, ours = side_by_side(*ways, lambda: simulate(config), rounds=3)
    yield Ratio("JAX over greekbench, 52-date Asian", min(peer), ours, "CPU s", at_least=4)
