"""NumPy's functions that join, reduce and look up, for traced arrays. All keep the paths apart."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from greekbench.autodiff.number import Array
from greekbench.engine.replay.tape import UnrecordableError
from greekbench.engine.replay.traced import FUNCTIONS_OF_TRACED, MIXES_PATHS, Traced, type_of


def _first(*things: Any) -> Traced:
    return next(x for x in things if isinstance(x, Traced))


def _dtype(*things: Any) -> Any:
    return np.result_type(*map(type_of, things))


def _slices(x: Traced, axis: int | None) -> list[Traced]:
    return [Traced(x.tape, rows, x.dtype) for rows in np.moveaxis(x.entries, x.axis(axis), 0)]


def _joined(join: Callable[..., Array], arrays: Sequence[Any], axis: int = 0) -> Traced:
    like = _first(*arrays)
    entries = join([like.entries_of(x) for x in arrays], axis)
    joined = Traced(like.tape, entries, _dtype(*arrays))
    joined.axis(axis)
    return joined


def _concatenate(arrays: Sequence[Any], axis: int = 0, dtype: Any = None) -> Traced:
    joined = _joined(np.concatenate, arrays, axis)
    return joined if dtype is None else joined.astype(dtype)


def _widened(ufunc: Any, x: Traced) -> Traced:
    """NumPy sums and multiplies Booleans and small integers as large integers."""
    return x.astype(int) if ufunc in (np.add, np.multiply) and x.dtype.kind in "bu" else x


def _reduce(ufunc: Any, x: Traced, axis: int | None = 0, *, keepdims: bool = False) -> Traced:
    found: Traced = reduce(ufunc, _slices(_widened(ufunc, x), axis))
    return _joined(np.stack, [found], x.axis(axis)) if keepdims else found


def _reduction(ufunc: Any) -> Callable[..., Traced]:
    return lambda x, axis=None, *, keepdims=False: _reduce(ufunc, x, axis, keepdims=keepdims)


def _accumulate(ufunc: Any, x: Traced, axis: int | None = 0) -> Traced:
    return _joined(
        np.stack, list(accumulate(_slices(_widened(ufunc, x), axis), ufunc)), x.axis(axis)
    )


def _reduceat(ufunc: Any, x: Traced, starts: Array) -> Traced:
    ranges = pairwise([*starts, len(x)])
    return _joined(np.stack, [_reduce(ufunc, x[a : max(b, a + 1)]) for a, b in ranges])


def _mean(x: Traced, axis: int | None = None, *, keepdims: bool = False) -> Any:
    return _reduce(np.add, x, axis, keepdims=keepdims) / x.shape[x.axis(axis)]


def _average(x: Traced, axis: int | None = None, weights: Array | None = None) -> Any:
    if weights is None:
        return _mean(x, axis)
    terms = zip(_slices(x, axis), weights, strict=True)
    return sum(rows * weight for rows, weight in terms) / np.sum(weights)


def _diff(x: Traced, n: int = 1, axis: int = -1, prepend: Any = None) -> Any:
    rows = _slices(x, axis)
    if prepend is not None:
        rows.insert(0, _broadcast_like(x, prepend, rows[0].shape))
    for _ in range(n):
        rows = [later - earlier for earlier, later in pairwise(rows)]
    return _joined(np.stack, rows, x.axis(axis))


def _broadcast_like(like: Traced, x: Any, shape: int | tuple[int, ...]) -> Traced:
    like.is_alone = False
    *leading, paths = np.atleast_1d(shape).tolist()
    if paths != like.tape.paths:
        raise UnrecordableError("it changes the number of paths")
    return Traced(like.tape, np.broadcast_to(like.entries_of(x), (*leading, 1)), _dtype(x))


def _rearranged(function: Callable[..., Array]) -> Callable[..., Traced]:
    """A function that only moves numbers about, provided that it leaves each in its own path."""

    def apply(x: Traced, *arguments: Any, **options: Any) -> Traced:
        x.is_alone = False
        places = np.arange(math.prod(x.shape)).reshape(x.shape)
        moved, paths = function(places, *arguments, **options), x.tape.paths
        if moved.shape[-1:] != (paths,) or (moved % paths != np.arange(paths)).any():
            raise UnrecordableError(MIXES_PATHS)
        return Traced(x.tape, x.entries.ravel()[moved[..., :1] // paths], x.dtype)

    return apply


def _where(condition: Any, *options: Any) -> Traced:
    if len(options) != 2:
        raise UnrecordableError("it picks out some of the paths")
    like = _first(condition, *options)
    return like.mapped(like.tape.where, condition, *options, dtype=_dtype(*options))


def _clip(x: Any, a_min: Any = None, a_max: Any = None) -> Any:
    x = x if a_min is None else np.maximum(x, a_min)
    return x if a_max is None else np.minimum(x, a_max)


def _matmul(a: Any, b: Any) -> Any:
    """A constant vector or matrix, times rows of paths or a stack of such."""
    if isinstance(a, Traced) or b.ndim < 2 or np.ndim(a) > 2:
        raise UnrecordableError(MIXES_PATHS)
    weights = np.asarray(a)
    if _dtype(weights, b).kind != "f":
        raise UnrecordableError("it multiplies matrices of Booleans or integers")
    if weights.size > 10_000:
        raise UnrecordableError("it multiplies by a large matrix, which NumPy does faster")
    rows = b.entries_of(np.atleast_2d(weights)[..., None])[..., 0].tolist()
    # A triangular factor is half zeros.
    terms = [
        [(i, x) for i, x in enumerate(row) if not (isinstance(x, float) and x == 0)] for row in rows
    ]
    found = [
        [b.tape.combination([(x, column[i]) for i, x in row]) for row in terms]
        for column in b.entries.reshape(-1, b.shape[-2]).tolist()
    ]
    shape = (*b.shape[:-2], *weights.shape[:-1], 1)
    return Traced(b.tape, np.array(found, dtype=object).reshape(shape))


def _take_along_axis(table: Array, index: Traced, axis: int = -1) -> Traced:
    if isinstance(table, Traced) or table.ndim != 1:
        raise UnrecordableError("it picks a different date on each path")
    return index.mapped(index.tape.take(table), index, dtype=type_of(table))


def _searchsorted(entries: Any, x: Traced, side: str = "left") -> Traced:
    entries = np.asarray(entries, dtype=float)
    # To be below a number is for the next double up to be at most that number.
    entries = np.nextafter(entries, np.inf) if side == "left" else entries
    return x.mapped(x.tape.search(entries), x, dtype=int)


def _interp(x: Traced, knots: Any, values: Any) -> Any:
    knots, values = np.asarray(knots, dtype=float), np.asarray(values, dtype=float)
    x = _clip(x, knots[0], knots[-1])
    cell = _searchsorted(knots[1:-1], x, "right")
    start, height, slope = (
        _take_along_axis(table, cell) for table in (knots, values, np.diff(values) / np.diff(knots))
    )
    return slope * (x - start) + height


def _sinc(x: Any) -> Any:
    angle = np.pi * np.where(x == 0, 1e-20, x)
    return np.sin(angle) / angle


FUNCTIONS_OF_TRACED.update(
    {
        "shape": lambda x: x.shape,
        "ndim": lambda x: x.ndim,
        "size": lambda x, axis=None: x.shape[x.axis(axis)],
        "zeros_like": lambda x: np.zeros(x.shape, x.dtype),
        "ones_like": lambda x: np.ones(x.shape, x.dtype),
        "atleast_1d": lambda x: x,
        "atleast_2d": lambda x: x[None] if x.ndim == 1 else x,
        "broadcast_to": lambda x, shape: _broadcast_like(x, x, shape),
        "stack": partial(_joined, np.stack),
        "concatenate": _concatenate,
        "vstack": lambda arrays: _joined(np.concatenate, [np.atleast_2d(x) for x in arrays]),
        "reshape": _rearranged(lambda places, *shape: places.reshape(*shape)),
        **{f.__name__: _rearranged(f) for f in (np.moveaxis, np.repeat, np.flip, np.squeeze)},
        "ufunc.reduce": _reduce,
        "ufunc.accumulate": _accumulate,
        "ufunc.reduceat": _reduceat,
        "sum": _reduction(np.add),
        "prod": _reduction(np.multiply),
        **dict.fromkeys(("max", "amax"), _reduction(np.maximum)),
        **dict.fromkeys(("min", "amin"), _reduction(np.minimum)),
        "any": lambda x, axis=None: _reduce(np.logical_or, x.astype(bool), axis),
        "all": lambda x, axis=None: _reduce(np.logical_and, x.astype(bool), axis),
        "mean": _mean,
        "average": _average,
        "norm": lambda x, *, axis=None: np.sqrt(_reduce(np.add, x * x, axis)),
        "cumsum": lambda x, axis=None: _accumulate(np.add, x, axis),
        "cumprod": lambda x, axis=None: _accumulate(np.multiply, x, axis),
        "diff": _diff,
        "where": _where,
        "clip": _clip,
        **dict.fromkeys(("matmul", "dot"), _matmul),
        "take_along_axis": _take_along_axis,
        "searchsorted": _searchsorted,
        "interp": _interp,
        "sinc": _sinc,
        "polyval": lambda coefficients, x: reduce(lambda y, c: y * x + c, coefficients, 0.0),
    }
)
