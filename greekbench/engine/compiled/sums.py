"""The instructions with many operands, which products of matrices and reverse sweeps are made of.

A single sum works on two vectors at a time, so that one's addition need not wait for the last. An odd
vector at the end is computed twice.
"""

from __future__ import annotations

from typing import Any

from greekbench.engine.compiled.instructions import LANES, ROWS, SIDE
from greekbench.engine.compiled.vectors import fma, inlined, load, splat, store


@inlined
def combine(r: Any, n: int, to: int, places: Any, count: int, weights: Any) -> None:
    for i in range(0, n, 2 * LANES):
        first = second = splat(0.0)
        j = min(i + LANES, n - LANES)
        for term in range(count):
            a, weight = places[term], weights[term]
            first, second = fma(load(r, a + i), weight, first), fma(load(r, a + j), weight, second)
        store(r, to + i, first)
        store(r, to + j, second)


@inlined
def dot(r: Any, n: int, to: int, places: Any, count: int) -> None:
    for i in range(0, n, 2 * LANES):
        first = second = splat(0.0)
        j = min(i + LANES, n - LANES)
        for term in range(0, count, 2):
            a, b = places[term], places[term + 1]
            first = fma(load(r, a + i), load(r, b + i), first)
            second = fma(load(r, a + j), load(r, b + j), second)
        store(r, to + i, first)
        store(r, to + j, second)


@inlined
def combines(r: Any, n: int, places: Any, count: int, weights: Any) -> None:
    for i in range(0, n, LANES):
        s0 = s1 = s2 = s3 = splat(0.0)
        for term in range(count):
            x, at = load(r, places[ROWS + term] + i), ROWS * term
            s0, s1 = fma(x, weights[at], s0), fma(x, weights[at + 1], s1)
            s2, s3 = fma(x, weights[at + 2], s2), fma(x, weights[at + 3], s3)
        store(r, places[0] + i, s0)
        store(r, places[1] + i, s1)
        store(r, places[2] + i, s2)
        store(r, places[3] + i, s3)


@inlined
def _three(r: Any, places: Any, at: int, i: int) -> Any:
    return load(r, places[at] + i), load(r, places[at + 1] + i), load(r, places[at + 2] + i)


@inlined
def _add_products(sums: Any, a: Any, b: Any) -> Any:
    return fma(a, b[0], sums[0]), fma(a, b[1], sums[1]), fma(a, b[2], sums[2])


@inlined
def _store_three(r: Any, places: Any, at: int, i: int, sums: Any) -> None:
    store(r, places[at] + i, sums[0])
    store(r, places[at + 1] + i, sums[1])
    store(r, places[at + 2] + i, sums[2])


@inlined
def dots(r: Any, n: int, places: Any, squares: int, terms: int) -> None:
    """One vector of paths goes through the whole band, so that the left factors stay in cache."""
    left, panel = SIDE * SIDE * squares, SIDE * terms
    for i in range(0, n, LANES):
        for square in range(squares):
            first = second = third = splat(0.0), splat(0.0), splat(0.0)
            right = left + panel * (square + 1)
            for term in range(terms):
                shared, at = _three(r, places, left + SIDE * term, i), right + SIDE * term
                first = _add_products(first, load(r, places[at] + i), shared)
                second = _add_products(second, load(r, places[at + 1] + i), shared)
                third = _add_products(third, load(r, places[at + 2] + i), shared)
            at = SIDE * SIDE * square
            _store_three(r, places, at, i, first)
            _store_three(r, places, at + SIDE, i, second)
            _store_three(r, places, at + 2 * SIDE, i, third)


@inlined
def scatter(r: Any, n: int, places: Any, count: int, bins: int, size: int, tile: int) -> None:
    """The reverse of a look-up in a table: on each path, an amount goes to the entry that was read."""
    for i in range(0, size * tile, LANES):
        store(r, bins + i, splat(0.0))
    for term in range(0, count, 2):
        indices, amounts = places[term], places[term + 1]
        for i in range(n):
            index = r[indices + i]
            if 0 <= index < size:
                r[bins + int(index) * tile + i] += r[amounts + i]
