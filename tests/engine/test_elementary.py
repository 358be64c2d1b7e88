"""The compiled functions, against values with more digits, and at zeros, infinities and NaN."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import special

from greekbench.engine.lanes import normal_quantiles
from tests.engine.helpers import replayed
from tests.helpers import SEED

ODD = [0.0, -0.0, 1.0, -1.0, 0.5, np.inf, -np.inf, np.nan, 5e-324, 1e-310, 1.7e308, -1.7e308]
ODD += [709.7, 709.8, -708.5, -745.0, -746.0, 8.2, 8.4, -37.0, -39.0, 1 - 2**-53, 1.5]


def ulps(found, exact):
    return np.max(np.abs(found - exact) / np.spacing(np.abs(exact)))


def between(low, high, count=100_000):
    return np.random.default_rng(SEED).uniform(low, high, count)


@pytest.mark.parametrize("reach", [1e-9, 1, 30, 709])
def test_exp_is_within_two_ulp(reach):
    x = between(-reach, reach, 5000)
    assert ulps(replayed(np.exp, x), np.array([float(Decimal(v).exp()) for v in x])) <= 2


@pytest.mark.parametrize("reach", [1e-9, 1, 30, 709])
def test_log_is_within_two_ulp(reach):
    x = np.exp(between(-reach, reach, 5000))
    assert ulps(replayed(np.log, x), np.array([float(Decimal(v).ln()) for v in x])) <= 2


def normal_cdf(x):
    """½ + φ(x)·(x + x³/3 + x⁵/15 + …), with enough digits to survive the cancellation."""
    with localcontext(prec=40 + int(x * x / 4)):
        x = term = total = Decimal(x)
        for k in range(3, 200 + 4 * int(x * x), 2):
            total += (term := term * x * x / k)
        a, b, t, p = Decimal(1), Decimal("0.5").sqrt(), Decimal("0.25"), 1
        for _ in range(10):  # Gauss and Legendre's iteration for π
            a, b, t, p = (a + b) / 2, (a * b).sqrt(), t - p * (a - b) ** 2 / 4, 2 * p
        return float(Decimal("0.5") + total * (-x * x / 2).exp() / ((a + b) ** 2 / (2 * t)).sqrt())


@pytest.mark.parametrize(("low", "high"), [(-37, -8), (-8, 0), (0, 9)])
def test_the_normal_distribution_function_is_within_eight_ulp(low, high):
    x = between(low, high, 100)
    assert ulps(replayed(special.ndtr, x), np.array([*map(normal_cdf, x)])) <= 8


def test_its_inverse_is_within_twelve_ulp_of_scipys():
    p = np.concatenate([between(0, 1), np.exp(between(-700, -1)), 1 - np.exp(between(-36, -1))])
    assert ulps(replayed(special.ndtri, p), special.ndtri(p)) <= 12
    assert (normal_quantiles(p) == replayed(special.ndtri, p)).all()


@pytest.mark.parametrize(
    "function", [np.exp, np.log, np.sqrt, np.abs, np.sign, special.ndtr, special.ndtri]
)
def test_zeros_infinities_and_nan_give_what_numpy_gives(function):
    with np.errstate(all="ignore"):
        expected = function(np.array(ODD))
    np.testing.assert_allclose(replayed(function, ODD), expected, rtol=1e-12, atol=1e-323)


@pytest.mark.parametrize(
    "function",
    [np.add, np.subtract, np.multiply, np.divide, np.maximum, np.minimum, np.less, np.greater_equal,
     np.equal, np.not_equal, lambda a, b: np.where(a, b, 2.0)],
)  # fmt: skip
def test_arithmetic_on_odd_numbers_is_numpys(function):
    a, b = (grid.ravel() for grid in np.meshgrid(ODD, ODD))
    with np.errstate(all="ignore"):
        np.testing.assert_array_equal(replayed(function, a, b), function(a, b))


@pytest.mark.parametrize("function", [np.exp, special.ndtr, np.log, special.ndtri])
def test_a_paths_result_does_not_depend_on_its_neighbours(function):
    x = between(0, 1, 3001)
    among_odd_ones = np.where(np.arange(len(x)) % 7, -1e4, x)
    assert (replayed(function, among_odd_ones)[::7] == replayed(function, x)[::7]).all()
