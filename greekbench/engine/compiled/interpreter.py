"""Run a list of instructions over tiles of paths, which are small enough to stay in cache."""

from __future__ import annotations

from typing import Any

import numpy as np

from greekbench.engine.compiled import instructions as code
from greekbench.engine.compiled.elementary import (
    ROUNDER,
    VANISHING,
    exp,
    exp_of_ordinary,
    log,
    ndtr,
    ndtr_is_settled,
    ndtri,
)
from greekbench.engine.compiled.instructions import LANES
from greekbench.engine.compiled.sums import combine, combines, dot, dots, scatter
from greekbench.engine.compiled.vectors import (
    absolute,
    count,
    doubles_at,
    fma,
    gather,
    inlined,
    integers_at,
    load,
    select,
    splat,
    sqrt,
    store,
    store_places,
)


@inlined
def _truth(condition: Any) -> Any:
    return select(condition, 1.0, 0.0)


@inlined
def _maximum(a: Any, b: Any) -> Any:
    return select(a == a, select(a >= b, a, b), a)


@inlined
def _sign(x: Any) -> Any:
    return select(x > 0.0, 1.0, select(x < 0.0, -1.0, x))


@inlined
def _arithmetic(
    operation: int, r: Any, n: int, to: int, a: int, b: int, c: int, k: float, offset: float
) -> None:
    """One instruction on the first n places of the registers, which start at these places of r."""
    if operation == code.FILL:
        for i in range(0, n, LANES):
            store(r, to + i, splat(k))
    elif operation == code.AFFINE:
        for i in range(0, n, LANES):
            store(r, to + i, load(r, a + i) * k + offset)
    elif operation == code.AXPY:
        for i in range(0, n, LANES):
            store(r, to + i, load(r, a + i) * k + offset + load(r, b + i))
    elif operation == code.MULTIPLY:
        for i in range(0, n, LANES):
            store(r, to + i, load(r, a + i) * load(r, b + i))
    elif operation == code.SCALED_MULTIPLY:
        for i in range(0, n, LANES):
            store(r, to + i, load(r, a + i) * k * load(r, b + i))
    elif operation == code.MULTIPLY_ADD:
        for i in range(0, n, LANES):
            store(r, to + i, load(r, a + i) * load(r, b + i) + load(r, c + i))
    elif operation == code.DIVIDE:
        for i in range(0, n, LANES):
            store(r, to + i, load(r, a + i) / load(r, b + i))
    elif operation == code.AT_LEAST:
        for i in range(0, n, LANES):
            store(r, to + i, _truth(load(r, a + i) * k >= offset))
    elif operation == code.ABOVE:
        for i in range(0, n, LANES):
            store(r, to + i, _truth(load(r, a + i) * k > offset))
    elif operation == code.LESS:
        for i in range(0, n, LANES):
            store(r, to + i, _truth(load(r, a + i) < load(r, b + i)))
    elif operation == code.AT_MOST:
        for i in range(0, n, LANES):
            store(r, to + i, _truth(load(r, a + i) <= load(r, b + i)))
    elif operation == code.EQUAL:
        for i in range(0, n, LANES):
            store(r, to + i, _truth(load(r, a + i) == load(r, b + i)))
    elif operation == code.WHERE:
        for i in range(0, n, LANES):
            store(r, to + i, select(load(r, a + i) == 0.0, load(r, c + i), load(r, b + i)))
    elif operation == code.MAXIMUM:
        for i in range(0, n, LANES):
            store(r, to + i, _maximum(load(r, a + i), load(r, b + i)))
    elif operation == code.ABSOLUTE:
        for i in range(0, n, LANES):
            store(r, to + i, absolute(load(r, a + i)))
    elif operation == code.SIGN:
        for i in range(0, n, LANES):
            store(r, to + i, _sign(load(r, a + i)))
    elif operation == code.SQRT:
        for i in range(0, n, LANES):
            store(r, to + i, sqrt(load(r, a + i)))
    elif operation == code.LOG:
        for i in range(0, n, LANES):
            store(r, to + i, log(load(r, a + i)))
    elif operation == code.NDTRI:
        for i in range(0, n, LANES):
            store(r, to + i, ndtri(load(r, a + i)))


@inlined
def _exp_or_ndtr(
    operation: int,
    r: Any,
    n: int,
    to: int,
    a: int,
    spare: int,
    places: int,
    k: float,
    offset: float,
) -> None:
    """Far from its peak a smoothing kernel is 0, and its integral 0 or 1, on nearly every path.

    The places of the few other paths are listed, and only those are computed.
    """
    packed = 0
    for i in range(0, n, LANES):
        x = load(r, a + i) * k + offset
        if operation == code.EXP and count(absolute(x) < 700.0) == LANES:
            store(r, to + i, exp_of_ordinary(x))
            continue
        unsettled = (x < VANISHING if operation == code.EXP else ndtr_is_settled(x)) ^ -1
        store(r, spare + i, x)
        store_places(r, places + packed, spare + i, unsettled)
        store(r, to + i, _truth(x > 0.0))
        packed += count(unsettled)
    if packed == n:
        for i in range(0, n, LANES):
            x = load(r, spare + i)
            store(r, to + i, exp(x) if operation == code.EXP else ndtr(x))
        return
    store(r, places + packed, splat(r[places]))
    for i in range(0, packed, LANES):
        x = gather(r, load(r, places + i))
        store(r, spare + n, exp(x) if operation == code.EXP else ndtr(x))
        for j in range(min(LANES, packed - i)):
            r[to - spare + int(r[places + i + j])] = r[spare + n + j]


@inlined
def _load(r: Any, to: int, row: Any, start: int, paths: int, k: float, offset: float) -> None:
    """A last vector that is not full is padded with a real path, so that every lane is valid."""
    whole = paths - paths % LANES
    for i in range(0, whole, LANES):
        store(r, to + i, load(row, start + i) * k + offset)
    for i in range(whole, whole + LANES if whole < paths else 0):
        r[to + i] = row[start + min(i, paths - 1)] * k + offset


@inlined
def _floor(x: Any) -> Any:
    """Of a small number. The processor's own rounding is a library call on old ones."""
    nearest = x + ROUNDER - ROUNDER
    return select(nearest > x, nearest - 1.0, nearest)


@inlined
def _take(r: Any, n: int, to: int, a: int, table: Any, last: int) -> None:
    for i in range(0, n, LANES):
        index = load(r, a + i)
        index = select(index < 0.0, index + (last + 1), index)  # as in NumPy, −1 is the last
        inside = (index >= 0.0) & (index <= last)
        store(r, to + i, select(inside, gather(table, select(inside, index, 0.0)), np.nan))


@inlined
def _search(r: Any, n: int, to: int, a: int, table: Any) -> None:
    """A guide says which entries lie in each of many equal slots, so few comparisons are left.

    The table holds the low end of the slots, their number per unit, the last slot, the guide, and
    then the entries. `Tape.search` makes it.
    """
    low, scale, last = table[0], table[1], table[2]
    for i in range(0, n, LANES):
        x = load(r, a + i)
        place = (x - low) * scale
        slot = select(place < last, select(place > 0.0, place, 0.0), last)
        slot = _floor(slot)
        below, above = gather(table, slot + 3.0), gather(table, slot + 4.0)
        while count(below < above):
            middle = _floor((below + above) * 0.5)
            settled = below >= above
            lower = (x < gather(table, select(settled, 0.0, middle + (last + 5)))) | settled
            below, above = select(lower, below, middle + 1.0), select(lower, middle, above)
        store(r, to + i, below)


@inlined
def _add_powers(sums: Any, at: int, r: Any, a: int, paths: int) -> None:
    """The first sample is the pivot, from which all are measured, so that little cancels."""
    if sums[at + 1] == 0:
        sums[at], sums[at + 1] = r[a], 1.0
    pivot = sums[at]
    for i in range(paths, paths + -paths % LANES):
        r[a + i] = pivot
    s1, s2 = load(sums, at + LANES), load(sums, at + 2 * LANES)
    s3, s4 = load(sums, at + 3 * LANES), load(sums, at + 4 * LANES)
    for i in range(0, paths, LANES):
        x = load(r, a + i) - pivot
        square = x * x
        s1, s2, s3, s4 = s1 + x, s2 + square, fma(square, x, s3), fma(square, square, s4)
    store(sums, at + LANES, s1)
    store(sums, at + 2 * LANES, s2)
    store(sums, at + 3 * LANES, s3)
    store(sums, at + 4 * LANES, s4)


def replay(
    integers: Any,
    doubles: Any,
    length: int,
    registers: Any,
    tile: int,
    rows: Any,
    first: int,
    end: int,
    out: Any,
    stride: int,
) -> None:
    """Run `length` instructions on the paths from `first` to `end`, `tile` paths at a time.

    `rows` has the address of each row of the inputs. Result j is written from out[j·stride] on. If
    the stride is 0, its powers are instead added to its running sums in `out`.
    """
    start = first
    while start < end:  # a range would check its step, and a kernel cannot raise
        paths = min(tile, end - start)
        n = paths + -paths % LANES
        for step in range(length):
            at = step * code.INTEGERS
            operation, to = integers[at], integers[at + 1]
            a, b, c = integers[at + 2], integers[at + 3], integers[at + 4]
            k, offset = doubles[step * code.DOUBLES], doubles[step * code.DOUBLES + 1]
            if operation == code.LOAD:
                _load(registers, to, doubles_at(rows[a]), start, paths, k, offset)
            elif operation == code.TAKE:
                _take(registers, n, to, a, doubles_at(b), c)
            elif operation == code.SEARCH:
                _search(registers, n, to, a, doubles_at(b))
            elif operation == code.EXP or operation == code.NDTR:
                _exp_or_ndtr(operation, registers, n, to, a, b, c, k, offset)
            elif operation == code.COMBINE:
                combine(registers, n, to, integers_at(a), b, doubles_at(c))
            elif operation == code.DOT:
                dot(registers, n, to, integers_at(a), b)
            elif operation == code.COMBINES:
                combines(registers, n, integers_at(a), b, doubles_at(c))
            elif operation == code.DOTS:
                dots(registers, n, integers_at(a), b, c)
            elif operation == code.SCATTER:
                scatter(registers, n, integers_at(a), b, c, int(k), tile)
            elif operation != code.OUTPUT:
                _arithmetic(operation, registers, n, to, a, b, c, k, offset)
            elif stride:
                for i in range(0, n, LANES):
                    store(out, b * stride + start + i, load(registers, a + i))
            else:
                _add_powers(out, b * code.SUMS, registers, a, paths)
        start += tile
