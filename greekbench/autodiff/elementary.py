"""The first and second derivatives of the functions of one variable that jets pass through."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy import special

#: A derivative, from the argument x and the result y.
Derivative: TypeAlias = Callable[[Any, Any], Any]


def _bell(x: Any) -> Any:
    return np.exp(-0.5 * (x * x)) / math.sqrt(2 * math.pi)


def _erf_slope(x: Any) -> Any:
    return 2 / math.sqrt(math.pi) * np.exp(-x * x)


#: By the name of the ufunc. Under SCIPY_ARRAY_API, `special.ndtr` and others are wrappers, and
#: only their names are those of the ufuncs that reach a jet.
RULES: dict[str, tuple[Derivative, Derivative]] = {
    "exp": (lambda x, y: y, lambda x, y: y),
    "expm1": (lambda x, y: np.exp(x), lambda x, y: np.exp(x)),
    "log": (lambda x, y: 1 / x, lambda x, y: -1 / (x * x)),
    "log1p": (lambda x, y: 1 / (1 + x), lambda x, y: -1 / (1 + x) ** 2),
    "sqrt": (lambda x, y: 0.5 / y, lambda x, y: -0.25 / (x * y)),
    "square": (lambda x, y: 2 * x, lambda x, y: 2.0),
    "negative": (lambda x, y: -1.0, lambda x, y: 0.0),
    "absolute": (lambda x, y: np.sign(x), lambda x, y: 0.0),
    "sin": (lambda x, y: np.cos(x), lambda x, y: -y),
    "cos": (lambda x, y: -np.sin(x), lambda x, y: -y),
    "tanh": (lambda x, y: 1 - y * y, lambda x, y: -2 * y * (1 - y * y)),
    "arctan": (lambda x, y: 1 / (1 + x * x), lambda x, y: -2 * x / (1 + x * x) ** 2),
    "expit": (lambda x, y: y * (1 - y), lambda x, y: y * (1 - y) * (1 - 2 * y)),
    "erf": (lambda x, y: _erf_slope(x), lambda x, y: -2 * x * _erf_slope(x)),
    "gammaln": (lambda x, y: special.digamma(x), lambda x, y: special.polygamma(1, x)),
    "ndtr": (lambda x, y: _bell(x), lambda x, y: -x * _bell(x)),
    "ndtri": (lambda x, y: 1 / _bell(y), lambda x, y: y / _bell(y) ** 2),
    "k1e": (
        lambda x, y: y - special.k0e(x) - y / x,
        lambda x, y: 2 * y * (1 - 1 / x + 1 / (x * x)) + special.k0e(x) * (1 / x - 2),
    ),
}
