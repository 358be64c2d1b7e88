"""The Lévy models' exponents, densities and variances agree with each other."""

import numpy as np
import pytest
from scipy import integrate, stats

from greekbench.capabilities.declaration import offered
from greekbench.capabilities.laws import IncrementDensity, LevyDensity
from greekbench.core.quantity import quantity_named
from greekbench.models.base.model import MODELS
from greekbench.references.prices.options import reference
from tests.helpers import CALL, VG, near, problem, summaries
from tests.models.helpers import CGMY, NIG, block_of, jumps


@pytest.mark.parametrize("y", [0.4, 1, 1.7])
def test_cgmy_by_inversion_and_by_jumps(y):
    model, payoff = CGMY | {"c": 0.3, "m": 9, "y": y}, CALL | {"strike": 50, "maturity": 0.6}
    estimators = ["pathwise", "likelihood_ratio", jumps(0.03, "pw1", "normal")]
    for s in summaries(
        model=model,
        payoff=payoff,
        estimators=estimators,
        quantities=["d/dy", "d/dg"],
        samples=10**5,
    ):
        assert near(s.bias, 0), (s.cell.label, s.cell.quantity)


@pytest.mark.parametrize("cls", [c for c in MODELS.classes() if offered(c.example(), LevyDensity)])
def test_the_levy_density_gives_the_exponent(cls):
    model, s = cls.example(), 0.8

    def integrand(size, side):
        y = side * size
        return (np.expm1(s * y) - s * y) * np.exp(model.log_levy_density(side, size))

    total = sum(integrate.quad(integrand, 0, 8, (side,), points=[0.01, 0.5])[0] for side in (1, -1))
    mean, variance = model.moment_rates()
    assert total + mean * s == pytest.approx(model.exponent(s), rel=1e-6)
    assert variance == pytest.approx(-2 * model.exponent(1e-3j).real / 1e-6, rel=1e-5)


@pytest.mark.parametrize(
    "cls", [c for c in MODELS.classes() if offered(c.example(), IncrementDensity)]
)
def test_the_density_and_the_saddlepoint_follow_from_the_exponent(cls):
    model, h = cls.example(), 0.02
    mass = integrate.quad(lambda x: np.exp(model.log_density(x, 0.7) + 0.8 * x), -4, 4, points=[0])[
        0
    ]
    assert np.log(mass) == pytest.approx(0.7 * model.exponent(0.8), abs=1e-8)
    s = model.saddlepoint(0.3)
    values = model.exponent(s + h * np.arange(-2, 3))
    assert (values[3] - values[1]) / (2 * h) == pytest.approx(0.3, rel=1e-4)
    for order in (2, 3, 4):
        found = np.diff(values, order).mean() / h**order
        assert found == pytest.approx(model.exponent_derivative(s, order), rel=1e-3, abs=1e-7)


def test_levy_ou_without_reversion_is_its_driver():
    ou, price = (
        NIG | {"name": "levy_ou", "driver": "nig", "kappa": 0, "steps": 5},
        quantity_named("price"),
    )
    del ou["mu"]
    assert reference(problem(ou, CALL), price).value == pytest.approx(11.359919, abs=1e-6)


def test_levy_ou_has_the_variance_of_eq_7():
    model = VG | {"name": "levy_ou", "kappa": 2, "steps": 4}
    loaded = problem(model, CALL)
    logs = np.log(block_of(loaded.model, 200_000, loaded.payoff).prices()[0])
    variance = (0.04 + 0.15**2) / 4 * sum(0.25**k for k in range(4))
    assert abs(logs.var() - variance) < 5 * stats.sem((logs - logs.mean()) ** 2)
