"""Variates from 16 SFC64 generators that run side by side, one in each lane.

A kernel takes the generators' state, four vectors (a, b, c, counter) as in NumPy's `SFC64`, and
fills `size` places of `out`. It works in whole vectors, so `out` must have room for 2·LANES + 1 more.
"""

from __future__ import annotations

import math
from typing import Any

from greekbench.engine.compiled.elementary import ONE, exp, log_of_ordinary, ndtri, sine_and_cosine
from greekbench.engine.compiled.instructions import LANES
from greekbench.engine.compiled.vectors import (
    as_reals,
    as_words,
    count,
    fma,
    inlined,
    load,
    select,
    splat,
    sqrt,
    store,
    store_where,
)


@inlined
def _restored(state: Any) -> Any:
    return load(state, 0), load(state, LANES), load(state, 2 * LANES), load(state, 3 * LANES)


@inlined
def _save(state: Any, lanes: Any) -> None:
    a, b, c, counter = lanes
    store(state, 0, a)
    store(state, LANES, b)
    store(state, 2 * LANES, c)
    store(state, 3 * LANES, counter)


@inlined
def _words(lanes: Any) -> Any:
    """64 random bits in each lane, and the next state: Doty-Humphrey's small fast chaotic generator."""
    a, b, c, counter = lanes
    result = a + b + counter
    return result, (b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + result, counter + 1)


@inlined
def _unit(words: Any) -> Any:
    """The top 52 bits as the midpoint of one of 2^52 cells of (0, 1), so never 0 or 1."""
    return as_reals((words >> 12) | ONE) - (1 - 2.0**-53)


@inlined
def _uniforms(lanes: Any) -> Any:
    words, lanes = _words(lanes)
    return _unit(words), lanes


@inlined
def _normal_pair(lanes: Any) -> Any:
    """Box and Muller's method. The angle is drawn in one quarter, and two spare bits pick which."""
    u, lanes = _uniforms(lanes)
    words, lanes = _words(lanes)
    radius = sqrt(log_of_ordinary(u, 0.0) * -2.0)
    sine, cosine = sine_and_cosine((_unit(words) - 0.5) * (math.pi / 2))
    cosine = as_reals(as_words(cosine) ^ (words << 63))
    swap = words << 62
    return radius * select(swap, sine, cosine), radius * select(swap, cosine, sine), lanes


def words(state: Any, out: Any, size: int) -> None:
    lanes = _restored(state)
    for i in range(0, size, LANES):
        found, lanes = _words(lanes)
        store(out, i, as_reals(found))
    _save(state, lanes)


def uniforms(state: Any, out: Any, size: int) -> None:
    lanes = _restored(state)
    for i in range(0, size, LANES):
        u, lanes = _uniforms(lanes)
        store(out, i, u)
    _save(state, lanes)


def normals(state: Any, out: Any, size: int) -> None:
    lanes = _restored(state)
    for i in range(0, size, 2 * LANES):
        first, second, lanes = _normal_pair(lanes)
        store(out, i, first)
        store(out, i + LANES, second)
    _save(state, lanes)


@inlined
def _keep_accepted(out: Any, filled: int, d: float, c: Any, z: Any, u: Any) -> int:
    """One round of Marsaglia and Tsang's rejection method, for the shape d + 1/3 ≥ 1."""
    root = fma(z, c, 1.0)
    v = root * root * root
    possible = v > 1e-300
    bound = 0.5 * z * z + d * (1.0 - v + log_of_ordinary(select(possible, v, 1.0), 0.0))
    accepted = possible & (log_of_ordinary(u, 0.0) < bound)
    store_where(out, filled, d * v, accepted)
    return filled + count(accepted)


def gammas(state: Any, out: Any, size: int, shape: float) -> None:
    """Of unit scale. Below shape 1, a variate is one of shape + 1 times U^(1/shape)."""
    lanes = _restored(state)
    if shape == 1:  # the exponential law
        for i in range(0, size, LANES):
            u, lanes = _uniforms(lanes)
            store(out, i, 0.0 - log_of_ordinary(u, 0.0))
    else:
        d = shape + (shape < 1) - 1 / 3
        c, filled = 1.0 / sqrt(splat(9 * d)), 0
        while filled < size:
            first, second, lanes = _normal_pair(lanes)
            u, lanes = _uniforms(lanes)
            filled = _keep_accepted(out, filled, d, c, first, u)
            u, lanes = _uniforms(lanes)
            filled = _keep_accepted(out, filled, d, c, second, u)
    for i in range(0, size if shape < 1 else 0, LANES):
        u, lanes = _uniforms(lanes)
        store(out, i, load(out, i) * exp(log_of_ordinary(u, 0.0) * (1 / shape)))
    _save(state, lanes)


@inlined
def _one_of_two_roots(z: Any, u: Any, shape: float) -> Any:
    y = z * z * (0.5 / shape)
    larger = 1.0 + y + sqrt(y * (y + 2.0))
    return select(u * (1.0 + larger) < 1.0, larger, 1.0 / larger)


def inverse_gaussians(state: Any, out: Any, size: int, shape: float) -> None:
    """Of mean 1 and variance 1/shape, by the method of Michael, Schucany and Haas."""
    lanes = _restored(state)
    for i in range(0, size, 2 * LANES):
        first, second, lanes = _normal_pair(lanes)
        u, lanes = _uniforms(lanes)
        store(out, i, _one_of_two_roots(first, u, shape))
        u, lanes = _uniforms(lanes)
        store(out, i + LANES, _one_of_two_roots(second, u, shape))
    _save(state, lanes)


def normal_quantiles(points: Any, size: int) -> None:
    """Put Φ⁻¹(p) in the place of each p, as for Sobol points."""
    for i in range(0, size, LANES):
        store(points, i, ndtri(load(points, i)))
