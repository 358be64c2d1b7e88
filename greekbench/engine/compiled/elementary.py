"""exp, log, the normal distribution function and its inverse, on vectors, to a few ulp.

Each reduces its argument to a short interval and evaluates a polynomial there: a shortened Taylor series,
or a Chebyshev fit to SciPy's function, which is made when the kernels are compiled.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev
from scipy import special

from greekbench.autodiff.number import Array
from greekbench.engine.compiled.instructions import LANES
from greekbench.engine.compiled.vectors import (
    absolute,
    as_reals,
    as_words,
    count,
    fma,
    inlined,
    polynomial,
    select,
    sqrt,
)

#: Adding this rounds a double to a whole number, which its low bits then hold.
ROUNDER = 1.5 * 2.0**52
#: log 2 in two parts. The first has so few bits that its product with an exponent is exact.
LOG_2_HIGH = math.floor(math.log(2) * 2**32) / 2**32
LOG_2_LOW = float(Decimal(2).ln() - Decimal(LOG_2_HIGH))
#: Below this, exp is 0.
VANISHING = -745.2
ONE = 1023 << 52
ROOT_OF_A_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


def _economised(series: list[float], low: float, high: float, terms: int) -> tuple[float, ...]:
    """Fewer terms that do as well on [low, high]: Lanczos's method. The first term is kept exactly."""
    rest = Polynomial(series[1:])
    while len(rest) >= terms:
        wave = Chebyshev.basis(rest.degree(), domain=(low, high)).convert(kind=Polynomial)
        rest = (rest - wave * (rest.coef[-1] / wave.coef[-1])).cutdeg(rest.degree() - 1)
    return series[0], *np.real(rest.coef).tolist()


EXP_SERIES = _economised([1 / math.factorial(k) for k in range(16)], -0.347, 0.347, 12)
ATANH_SERIES = _economised([2 / (2 * k + 3) for k in range(12)], 0, 0.0295, 7)
#: These two are series in the square of an angle of at most π/4.
SINE_SERIES = _economised([(-1) ** k / math.factorial(2 * k + 1) for k in range(10)], 0, 0.617, 7)
COSINE_SERIES = _economised([(-1) ** k / math.factorial(2 * k) for k in range(10)], 0, 0.617, 8)


def _fitted(function: Callable[[Array], Array], degree: int) -> tuple[float, ...]:
    """The coefficients of a polynomial that equals the function on [−1, 1], to rounding."""
    angles = np.pi * (np.arange(4096) + 0.5) / 4096
    nodes, series = np.cos(angles), np.zeros(degree + 1)
    for _ in range(2):  # the second pass takes out the rounding of the first
        left = function(nodes) - chebyshev.chebval(nodes, series)
        for k in range(degree + 1):
            series[k] += math.fsum(left * np.cos(k * angles)) * (2 if k else 1) / len(angles)
    return tuple(chebyshev.cheb2poly(series).tolist())


#: Mills' ratio is fitted in t = (z − BEND)/(z + BEND), which maps all z ≥ 0 into [−1, 1].
BEND = 5.0


def _mills(t: Array) -> Array:
    z = BEND * (1 + t) / (1 - t)
    return (z + BEND) * special.erfcx(z / math.sqrt(2)) / 2


#: The inverse is fitted in w = −log(4p(1 − p)) up to CENTRAL, and beyond that in log w, in two pieces.
CENTRAL, FAR, FARTHEST = 6.25, 40.0, 745.0


def _quantile_over_distance(w: Array) -> Array:
    """Φ⁻¹(p) / (2p − 1)"""
    x = np.sqrt(-np.expm1(-w))
    far = -special.ndtri_exp(-w - np.log(2 + 2 * x))
    return np.where(w < 1, math.sqrt(2) * special.erfinv(np.minimum(x, 0.9)), far) / x


def _tail_fit(low: float, high: float, degree: int) -> tuple[float, float, tuple[float, ...]]:
    """The middle and the radius of a range of log w, and the fit on it of that ratio over √w."""
    middle, radius = math.log(high * low) / 2, math.log(high / low) / 2

    def function(t: Array) -> Array:
        w = np.exp(middle + radius * t)
        return _quantile_over_distance(w) / np.sqrt(w)

    return middle, radius, _fitted(function, degree)


MILLS_FIT = _fitted(_mills, 23)
CENTRAL_FIT = _fitted(lambda t: _quantile_over_distance(CENTRAL * (1 + t) / 2), 23)
TAIL_FIT, FAR_TAIL_FIT = _tail_fit(CENTRAL, FAR, 26), _tail_fit(FAR, FARTHEST, 20)


@inlined
def _power_of_2(rounded: Any) -> Any:
    """2^n, from n + ROUNDER."""
    return as_reals((as_words(rounded) + 1023) << 52)


@inlined
def _exp_less_its_power_of_2(x: Any) -> Any:
    """exp(x)/2^n, which is near 1, and n + ROUNDER."""
    rounded = fma(x, 1 / math.log(2), ROUNDER)
    n = rounded - ROUNDER
    return polynomial(fma(n, -LOG_2_LOW, fma(n, -LOG_2_HIGH, x)), EXP_SERIES), rounded


@inlined
def exp_of_ordinary(x: Any) -> Any:
    """For |x| < 700, where n can simply be added to the exponent's bits."""
    near_one, rounded = _exp_less_its_power_of_2(x)
    return as_reals(as_words(near_one) + (as_words(rounded) << 52))


@inlined
def exp(x: Any) -> Any:
    # Underflow is slow, so the lanes that will be 0 are not computed.
    vanishes = x < VANISHING
    near_one, rounded = _exp_less_its_power_of_2(select(vanishes, 0.0, select(x > 710.0, 710.0, x)))
    # 2^n comes in two factors, since alone it may be out of range.
    half = fma(rounded - ROUNDER, 0.5, ROUNDER)
    return select(
        vanishes, 0.0, near_one * _power_of_2(half) * _power_of_2(rounded - half + ROUNDER)
    )


@inlined
def log_of_ordinary(x: Any, shift: Any) -> Any:
    """log(x·2^shift), for a positive x that is finite and not subnormal."""
    # x is 2^n·(1 + f), with 1 + f between √½ and √2, and log(1 + f) is 2·atanh(f/(2 + f)).
    biased = (as_words(x) + (ONE - ROOT_OF_A_HALF)) >> 52
    f = as_reals(as_words(x) - (biased << 52) + ONE) - 1.0
    n = as_reals(biased | (1075 << 52)) - (2.0**52 + 1023 - shift)
    s = f / (f + 2.0)
    square = s * s
    excess = s * (f - square * polynomial(square, ATANH_SERIES))
    return fma(n, LOG_2_HIGH, f - fma(n, -LOG_2_LOW, excess))


@inlined
def log(x: Any) -> Any:
    if count((x > 1e-300) & (x < np.inf)) == LANES:
        return log_of_ordinary(x, 0.0)
    tiny = x < 1e-300
    ordinary = log_of_ordinary(select(tiny, x * 2.0**100, x), select(tiny, -100.0, 0.0))
    otherwise = select(x == 0.0, -np.inf, select(x == np.inf, np.inf, np.nan))
    return select((x > 0.0) & (x < np.inf), ordinary, otherwise)


@inlined
def ndtr_is_settled(x: Any) -> Any:
    """Whether Φ(x) rounds to 0 or to 1."""
    return (x > 8.3) | (x < -38.5)


@inlined
def ndtr(x: Any) -> Any:
    """Φ(−z) is exp(−z²/2) times Mills' ratio, which is smooth."""
    settled = ndtr_is_settled(x)
    step = select(x > 0.0, 1.0, 0.0)
    z = select(settled, 0.0, absolute(x))
    inverse, square = 1.0 / (z + BEND), z * z
    # The rounding of z² would cost many ulp in the far tail, so it is put back.
    bell = exp(square * -0.5) * fma(fma(z, z, 0.0 - square), -0.5, 1.0)
    tail = polynomial((z - BEND) * inverse, MILLS_FIT) * inverse * bell
    return select(settled, step, select(x > 0.0, 1.0 - tail, select(x == 0.0, 0.5, tail)))


@inlined
def _on_tail(logs: Any, fit: Any) -> Any:
    return polynomial((logs - fit[0]) * (1 / fit[1]), fit[2])


@inlined
def ndtri(p: Any) -> Any:
    w = 0.0 - log(4.0 * p * (1.0 - p))
    ratio = polynomial(fma(w, 2 / CENTRAL, -1.0), CENTRAL_FIT)
    if count(w > CENTRAL):
        logs = log_of_ordinary(w, 0.0)
        tail = select(w > FAR, _on_tail(logs, FAR_TAIL_FIT), _on_tail(logs, TAIL_FIT))
        far = select(w == np.inf, np.inf, tail * sqrt(w))
        ratio = select(w > CENTRAL, far, ratio)
    return ratio * (2.0 * p - 1.0)


@inlined
def sine_and_cosine(angle: Any) -> Any:
    """For angles within ±π/4."""
    square = angle * angle
    return angle * polynomial(square, SINE_SERIES), polynomial(square, COSINE_SERIES)
