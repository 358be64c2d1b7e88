"""A plug-in's exponent gives the right law, or is refused."""

import numpy as np
import pytest
from scipy import integrate, special

import greekbench as gb
from greekbench.core.quantity import quantity_named
from greekbench.estimators.likelihood_ratio import LikelihoodRatio
from greekbench.estimators.pathwise import Pathwise
from greekbench.payoffs.vanilla import Put
from greekbench.problems.base import Goal
from greekbench.problems.pricing import Problem
from tests.helpers import Z, refusal
from tests.payoffs.helpers import run

A, B = 0.3, -0.5


class Meixner(gb.LevyModel):
    """The textbook exponent, whose cosine overflows up the imaginary axis."""

    name = "meixner"

    def exponent(self, s):
        return 2 * (np.log(np.cos(B / 2)) - np.log(np.cos((A * s + B) / 2)))

    def strip(self):
        return (-np.pi - B) / A, (np.pi - B) / A


def put(model, maturity=1.0):
    problem = Problem.of(model(spot=100, rate=0.05), Put(strike=100, maturity=maturity))
    return Goal(problem, quantity_named("price"), 50_000)


@pytest.mark.parametrize("estimator", [Pathwise(), LikelihoodRatio()])
def test_an_exponent_that_overflows_where_the_transform_is_nil_gives_the_right_price(estimator):
    def density(x):
        bell = np.exp(B * x / A + 2 * special.loggamma(1 + 1j * x / A).real)
        return (2 * np.cos(B / 2)) ** 2 / (2 * A * np.pi) * bell

    target = put(Meixner)
    drift = target.problem.model.drift()
    paid, _ = integrate.quad(lambda x: 100 * -np.expm1(drift + x) * density(x), -8, -drift)
    found = run(estimator, target)
    assert abs(found.estimate - np.exp(-0.05) * paid) < Z * found.std_error


def test_an_exponent_that_overflows_too_soon_is_refused():
    assert "imaginary axis" in refusal(LikelihoodRatio(), put(Meixner, 1 / 365))


@pytest.mark.parametrize(
    ("exponent", "strip", "cause"),
    [
        (lambda s: 0.02 * s * s + 0.1, (-9, 9), "must be 0 at 0"),
        (lambda s: -0.02 * s * s, (-9, 9), "negative variance"),
        (lambda s: 0.02 * s * s, (-9, 0.5), "beyond 1"),
    ],
)
def test_an_exponent_of_no_law_is_refused(exponent, strip, cause):
    class Slip(Meixner):
        def exponent(self, s):
            return exponent(s)

        def strip(self):
            return strip

    assert cause in refusal(Pathwise(), put(Slip))
