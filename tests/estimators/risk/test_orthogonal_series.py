"""The bases of the orthogonal series."""

import numpy as np
import pytest
from scipy import special

from greekbench.estimators.risk.orthogonal_series import basis_functions


def test_the_bases_are_the_classical_functions():
    u, k = np.array([0.03, 0.6, 0.97]), 60
    classical = {
        "shifted_legendre": np.sqrt(2 * k + 1) * special.eval_legendre(k, 2 * u - 1),
        "legendre": np.sqrt(k + 0.5) * special.eval_legendre(k, u),
        "hermite": special.eval_hermite(k, u)
        * np.exp(-u * u / 2)
        / np.sqrt(2.0**k * special.factorial(k) * np.sqrt(np.pi)),
        "laguerre": special.eval_laguerre(k, u) * np.exp(-u / 2),
    }
    for basis, values in classical.items():
        found = [g for g, _ in zip(basis_functions(basis, u), range(20_001), strict=False)]
        assert found[k] == pytest.approx(values)
        assert np.abs(found[-1]).max() < 10
