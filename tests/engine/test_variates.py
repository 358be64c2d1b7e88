"""Gamma variates and their derivatives in the shape."""

import numpy as np
import pytest
from scipy import stats

from greekbench.autodiff import jet
from greekbench.engine.source import Source
from greekbench.engine.variates.gamma import GammaDraws
from tests.helpers import SEED
from tests.models.helpers import source


@pytest.mark.parametrize("shapes", [(600, 900), (400, 700), (700, 400), (1e5, 1e7)])
def test_large_gamma_variates_keep_their_quantiles(shapes):
    before, after = (np.array([[float(shape)]]) for shape in shapes)
    draws = GammaDraws.draw(Source(np.random.default_rng(SEED)), before, 2000)
    quantiles = stats.gamma.cdf(draws.values, before)
    assert stats.gamma.cdf(draws.at(after), after) == pytest.approx(quantiles, abs=1e-7)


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
