"""Look-ups in tables, and special functions, in forms that can also be recorded."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any, cast

import numpy as np

from greekbench.autodiff.number import Array
from greekbench.engine.replay.tape import CALL, Entry
from greekbench.engine.replay.traced import Traced


def look_up(table: Array, index: Array) -> Array:
    """table[index], for a table of one dimension."""
    return (
        np.take_along_axis(table, cast(Array, index), -1)
        if isinstance(index, Traced)
        else table.take(index)
    )


def spline_at(spline: Any, x: Array) -> Array:
    """The value of one of SciPy's piecewise polynomials, such as a `CubicSpline`."""
    if not isinstance(x, Traced):
        return spline(x)
    piece = np.searchsorted(spline.x[1:-1], x, side="right")
    beyond = x - look_up(spline.x, piece)
    return reduce(lambda total, c: total * beyond + c, (look_up(row, piece) for row in spline.c))


def elementwise(function: Callable[..., Array], *arguments: Any) -> Array:
    """Call a function of plain arrays that treats each entry on its own. A replay calls it too."""
    like = next((x for x in arguments if isinstance(x, Traced)), None)
    if like is None:
        return function(*arguments)

    def one(*entries: Entry) -> Entry:
        if int not in map(type, entries):
            return float(function(*(np.array([x]) for x in entries))[0])
        return like.tape.apply(CALL, *entries, extra=function)

    return cast(Array, like.mapped(one, *arguments))
