"""Oracles for the paths and scores of every model."""

import numpy as np
import pytest
from scipy import stats

from greekbench.autodiff import jet
from greekbench.capabilities.declaration import offers
from greekbench.capabilities.paths import Density
from greekbench.core.component import Positive
from greekbench.core.quantity import quantity_named
from greekbench.engine.shared_work import SharedWork
from greekbench.engine.source import Source
from greekbench.engine.variates.gamma import GammaDraws
from greekbench.estimators.base.block import Block
from greekbench.estimators.base.simulation import ByOwnScheme, Simulation
from greekbench.estimators.likelihood_ratio import LikelihoodRatio
from greekbench.estimators.pathwise import Pathwise
from greekbench.estimators.shared.scores import likelihood_ratio
from greekbench.experiment.reading.errors import ConfigError
from greekbench.models.base.diffusion import Diffusion
from greekbench.models.base.model import MODELS
from greekbench.payoffs.asset_or_nothing import AssetCall
from greekbench.payoffs.vanilla import Call
from greekbench.problems.moves import Move
from greekbench.problems.pricing import Problem
from greekbench.schemes.base import Scheme
from tests.helpers import BS, CALL, SEED, Z, config, experiment, near, summaries

ASSET_MODELS = [cls for cls in MODELS.classes() if hasattr(cls, "own_scheme")]
PAYOFF = Call(strike=94, maturity=0.7, times=(0.25, 0.7), average="arithmetic")


def source():
    return Source(np.random.default_rng(SEED))


def block_of(model, size, payoff=PAYOFF):
    simulation = Simulation(Problem.of(model, payoff), ByOwnScheme(), size)
    return Block(simulation, lambda name: source(), size, SharedWork())


def along(name):
    return Move.differentiating([quantity_named(f"d2/d{name}2")])


@pytest.mark.parametrize("cls", ASSET_MODELS)
def test_path_derivatives_match_bumps_on_the_same_draws(cls):
    block = block_of(cls.example(), 200)
    problem, scheme = block.at(Move())
    for name in [*problem.model.parameters(), "maturity"]:
        if scheme.path_refusal((name,)):
            continue
        h = 1e-3 * problem.scale(name)
        up, down = (block.prices(Move(bumps=((name, side * h),))) for side in (1, -1))
        prices, size = block.prices(along(name)), 90 / problem.scale(name)
        first, second = (up - down) / (2 * h), (up - 2 * block.prices() + down) / h**2
        if not scheme.smooth_density:  # a bump also moves the cells of the table
            assert np.allclose(jet.part_of(prices, (name,)), first, 0.05, 0.005 * size), name
            continue
        assert np.allclose(jet.part_of(prices, (name,)), first, 1e-3, 1e-4 * size), name
        assert np.allclose(jet.part_of(prices, (name, name)), second, 1e-2, 1e-5 * size / h), name


@pytest.mark.parametrize("cls", ASSET_MODELS)
def test_scores_have_mean_zero(cls):
    block = block_of(cls.example(), 40_000)
    problem, scheme = block.at(Move())
    for name in [*problem.model.parameters(), "maturity"]:
        if not scheme.score_refusal((name,)):
            score = jet.part_of(likelihood_ratio(block, along(name)), (name,)) + np.zeros(
                block.size
            )
            assert abs(score.mean()) <= Z * stats.sem(score) + 1e-9, name


@pytest.mark.parametrize("cls", [cls for cls in ASSET_MODELS if cls.logarithmic])
def test_discounted_prices_are_martingales(cls):
    model = cls.example()
    prices = block_of(model, 400_000).prices()
    discounted = prices * np.exp((model.dividend - model.rate) * np.array([[0.25], [0.7]]))
    assert np.all(np.abs(discounted.mean(axis=1) - model.spot) < Z * stats.sem(discounted, axis=1))


@pytest.mark.parametrize("shape", [0.05, 1, 2, 3.7, 400])
def test_gamma_draws_have_their_law_and_keep_their_quantiles(shape):
    draws = GammaDraws.draw(source(), np.array([[float(shape)]]), 20_000)
    quantiles = stats.gamma.cdf(draws.values[0], shape)
    assert stats.kstest(quantiles, "uniform").pvalue > 1e-6
    moved = draws.at(np.array([[1.2 * shape]]))[0]
    assert stats.gamma.cdf(moved, 1.2 * shape) == pytest.approx(quantiles, abs=2e-5)


def test_the_derivative_of_a_gamma_variate_in_its_shape():
    """Example 3.1 of Glasserman and Liu prints a formula that gives 9.830 here."""
    shape = 3 * 3 / jet.Jet(np.array([[3.0]]), {("x",): 1.0})
    slope = GammaDraws(np.array([[3.0]]), np.array([[2.0]])).at(shape).parts["x",]
    assert 9 * slope == pytest.approx(-7.709, abs=1e-3)


CIR = {"name": "cir", "spot": 0.04, "rate": 0.05, "kappa": 0.5, "mu": 0.04, "sigma": 0.5}
HESTON = {"name": "heston", "spot": 100, "rate": 0.05, "v0": 0.04, "kappa": 0.5, "theta": 0.04}
HESTON |= {"xi": 0.6, "rho": -0.7, "steps": 4}


@pytest.mark.parametrize(
    ("model", "strike", "estimators", "quantities"),
    [
        (CIR, 0.05, ["likelihood_ratio", "finite_difference"], ["price", "delta", "vega"]),
        (CIR | {"sigma": 0.23}, 0.05, ["pathwise", "likelihood_ratio"], ["delta", "vega", "theta"]),
        (HESTON, 100, ["pathwise", "likelihood_ratio"], ["price", "delta", "rho", "d/drho"]),
        (HESTON, 100, ["finite_difference"], ["vega"]),
    ],
)
def test_without_the_feller_condition_valid_methods_still_agree(
    model, strike, estimators, quantities
):
    payoff = CALL | {"strike": strike}
    for s in summaries(
        model=model, payoff=payoff, estimators=estimators, quantities=quantities, samples=10_000
    ):
        assert near(s.mean, s.expectation.value), (s.cell.label, s.cell.quantity)


@pytest.mark.parametrize(
    ("model", "estimator"),
    [(CIR, "pathwise"), (CIR | {"scheme": "euler"}, "likelihood_ratio"), (HESTON, "pathwise")],
)
def test_without_the_feller_condition_invalid_methods_say_so(model, estimator):
    with pytest.raises(ConfigError, match=r"Feller.*These can: finite_difference"):
        experiment(config(model=model, estimators=estimator, quantities="vega"))


def test_eulers_bias_is_the_one_its_recursion_implies():
    model = BS | {"rate": 0.5, "scheme": "euler", "steps": 2}
    (s,) = summaries(
        model=model, payoff={"name": "asset_call", "strike": -1e9, "maturity": 1}, samples=50_000
    )
    assert near(s.mean, np.exp(-0.5) * 1.25**2)
    assert not near(s.mean, s.reference.value)


class Elastic(Diffusion):
    """Given by nothing but its drift and volatility."""

    sigma: Positive

    def drift_at(self, price):
        return self.rate * price

    def volatility_at(self, price):
        return self.sigma * np.abs(price) ** 0.7


def test_any_diffusion_gets_path_derivatives_and_scores():
    block = block_of(Elastic(spot=90, rate=0.03, sigma=1, scheme="euler", steps=8), 100_000)
    quantities = [quantity_named(name) for name in ("delta", "vega", "theta")]
    pathwise, scored = (e.moments(block, quantities) for e in (Pathwise(), LikelihoodRatio()))
    for a, b in zip(pathwise, scored, strict=True):
        assert abs(a.mean - b.mean) < Z * (a.variance**0.5 + b.variance**0.5) / block.size**0.5
        assert abs(a.mean) > 4 * Z * (a.variance / block.size) ** 0.5


class UniformUpToSpot(Elastic):
    def own_scheme(self, durations):
        return UniformScheme(self.spot, durations)


@offers(Density)
class UniformScheme(Scheme):
    def __init__(self, top, durations):
        super().__init__(durations)
        self.top = top

    def draw(self, source, paths):
        return source.uniforms(1, paths)

    def state(self, draws):
        return self.top * draws

    def prices(self, state):
        return state

    def log_density(self, state):
        return -np.log(self.top)


def test_the_likelihood_ratio_fails_when_the_support_moves():
    """Exercise 3 of the lecture notes: the derivative of E[X] is 1/2, and the LRM gives -1/2."""
    model = UniformUpToSpot(spot=3, rate=0, sigma=1)
    block = block_of(model, 50_000, AssetCall(strike=0, maturity=1))
    for estimator, mean in ((Pathwise(), 0.5), (LikelihoodRatio(), -0.5)):
        (found,) = estimator.moments(block, [quantity_named("delta")])
        assert abs(found.mean - mean) < Z * (found.variance / block.size) ** 0.5
