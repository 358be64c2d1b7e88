"""Jets against finite differences."""

import numpy as np
import pytest
from scipy import special

from greekbench.autodiff import jet
from greekbench.engine import bessel

PAIRS = (("x", "x"), ("x", "y"), ("y", "y"))
COLUMN = np.array([[0.3], [0.9], [0.5]])


@pytest.mark.parametrize(
    "f",
    [
        lambda x, y: (x * y - 2 / x + (1 - y) / (x + y)) * -x,
        lambda x, y: x**y + 2.0**x + jet.total(COLUMN ** (x * y)),
        lambda x, y: np.exp(x * y) * np.log(x + y) / np.sqrt(y) + np.abs(y - x) ** 3,
        lambda x, y: (
            special.gammaln(x * y)
            + special.log1p(x) * jet.exprel(x - y) * jet.exprel(x - 0.69)
            + special.k1e(x * y)
        ),
        lambda x, y: jet.total(jet.decayed_total(COLUMN * x, np.exp(-COLUMN * y))),
        lambda x, y: jet.total(jet.decayed_total(COLUMN * x, np.exp(-COLUMN * y * 30))),
        lambda x, y: jet.total(np.exp(jet.stacked([x, COLUMN * y, x * y]))),
        lambda x, y: bessel.log_ive(x * y, x + y) + bessel.log_kve(x * y, x * x),
        lambda x, y: bessel.log_ive(90 * x, 70 * y) + 2 * bessel.log_kve(90 * x, 70 * y),
    ],
)
def test_jets_match_finite_differences(f):
    x, y, h = 0.7, 1.3, 1e-4
    found = f(jet.Jet(x, {("x",): 1.0}, PAIRS), jet.Jet(y, {("y",): 1.0}, PAIRS))
    expected = {
        (): f(x, y),
        ("x",): (f(x + h, y) - f(x - h, y)) / (2 * h),
        ("y",): (f(x, y + h) - f(x, y - h)) / (2 * h),
        ("x", "x"): (f(x + h, y) - 2 * f(x, y) + f(x - h, y)) / h**2,
        ("x", "y"): (f(x + h, y + h) - f(x + h, y - h) - f(x - h, y + h) + f(x - h, y - h))
        / (4 * h * h),
    }
    for key, value in expected.items():
        assert jet.part_of(found, key) == pytest.approx(value, rel=1e-4, abs=1e-6), key
