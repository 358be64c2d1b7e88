"""Bessel functions against SciPy's."""

import numpy as np
import pytest
from scipy import special

from greekbench.autodiff import bessel


def test_debyes_expansion_matches_scipy():
    z = np.geomspace(5, 5000, 7)
    assert bessel.log_ive(55.5, z) == pytest.approx(np.log(special.ive(55.5, z)), abs=1e-8)
    assert bessel.log_kve(55.5, z) == pytest.approx(np.log(special.kve(55.5, z)), abs=1e-8)
