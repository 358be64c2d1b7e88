"""Ratios that are 0/0 at a model's limit, in forms that keep their digits near it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import special

from greekbench.autodiff.jet import Real, value_of


def polynomial(coefficients: Sequence[Real], x: Real) -> Real:
    """Σ cₖ·x^k by Horner's rule, for jets too."""
    result = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        result = result * x + coefficient
    return result


def log1p_remainder(x: Real) -> Real:
    """(x − log(1 + x)) / x², which is 1/2 at 0. It takes complex x and jets."""
    small = np.abs(value_of(x)) < 0.01
    near, far = x * small, x * ~small + small
    series = polynomial([(-1) ** k / (k + 2) for k in range(9)], near)
    return series * small + (1 - special.log1p(far) / far) / far * ~small


def log1p_ratio(x: Real) -> Real:
    """log(1 + x) / x, which is 1 at 0. It takes complex x and jets."""
    small = np.abs(value_of(x)) < 0.01
    near, far = x * small, x * ~small + small
    series = polynomial([(-1) ** k / (k + 1) for k in range(10)], near)
    return series * small + special.log1p(far) / far * ~small
