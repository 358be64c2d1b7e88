"""Bessel functions against SciPy's."""

import numpy as np
import pytest
from scipy import special

from greekbench.engine import bessel


def test_debyes_expansion_matches_scipy():
    z = np.geomspace(5, 5000, 7)
    assert bessel.log_ive(55.5, z) == pytest.approx(np.log(special.ive(55.5, z)), abs=1e-8)
    assert bessel.log_kve(55.5, z) == pytest.approx(np.log(special.kve(55.5, z)), abs=1e-8)


@pytest.mark.parametrize("order", [-0.999, -0.25, 0.0, 3.7, 49.0])
def test_the_table_of_log_ive_is_scipys_function_within_and_beyond_it(order):
    z = np.geomspace(1e-100 if order < 1 else 1e-4, 1e8, 5000)
    assert bessel.log_ive(order, z) == pytest.approx(np.log(special.ive(order, z)), abs=1e-11)
    assert bessel.log_ive(order, 1e30) == pytest.approx(-np.log(2e30 * np.pi) / 2, abs=1e-11)
