"""NumPy's functions that select, compare, join and reduce, for jets.

`Jet` hands over whatever is not arithmetic or a smooth function of one variable.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import accumulate
from operator import mul
from typing import Any

import numpy as np

from greekbench.autodiff.choices import maximum, minimum, where
from greekbench.autodiff.dates import each_row, matmul, stacked
from greekbench.autodiff.number import Array, Jet, Real, as_array, mapped, unsupported, value_of


def call(name: str, arguments: Sequence[Any], options: dict[str, Any]) -> Real:
    """Apply the NumPy function of this name, such as `where` or `maximum.accumulate`."""
    if name in STEPWISE:
        plain = {key: value_of(option) for key, option in options.items()}
        return getattr(np, name)(*map(value_of, arguments), **plain)
    if "out" in options:
        raise TypeError(unsupported("writing into an array, as `array += x` does,"))
    if name not in FUNCTIONS:
        raise TypeError(unsupported(name))
    try:
        return FUNCTIONS[name](*arguments, **options)
    except TypeError:
        try:
            inspect.signature(FUNCTIONS[name]).bind(*arguments, **options)
        except TypeError:
            raise TypeError(unsupported(f"{name} with these arguments")) from None
        raise


def _linear(function: Callable[..., Array]) -> Callable[..., Real]:
    def apply(x: Real, axis: int | None = None, *, keepdims: bool = False) -> Real:
        return mapped(lambda a: function(a, axis=axis, keepdims=keepdims), x)

    return apply


def _extreme(
    locate: Callable[..., Array], choose: Callable[[Real, Real], Real]
) -> Callable[..., Real]:
    def apply(x: Real, axis: int | None = None, *, keepdims: bool = False) -> Real:
        if not isinstance(value_of(x), np.ndarray | float) and axis is not None and not keepdims:
            return reduce(choose, _slices(x, axis))  # a recording cannot pick by an index
        index = locate(value_of(x), axis=axis, keepdims=True)

        def pick(a: Array) -> Array:
            found = a.take(index) if axis is None else np.take_along_axis(a, index, axis)
            return found if keepdims else found.squeeze(axis)[()]

        return mapped(pick, x)

    return apply


def _joined(function: Callable[..., Array]) -> Callable[..., Real]:
    return lambda arrays, axis=0: mapped(lambda *a: function(a, axis=axis), *arrays)


def _slices(x: Real, axis: int | None) -> list[Real]:
    return each_row(mapped(np.ravel if axis is None else lambda a: np.moveaxis(a, axis, 0), x))


def _running(operation: Callable[[Real, Real], Real], x: Real, axis: int = 0) -> Real:
    return mapped(lambda *a: np.stack(a, axis), *accumulate(_slices(x, axis), operation))


def _clip(x: Real, a_min: Real | None = None, a_max: Real | None = None) -> Real:
    x = x if a_min is None else maximum(x, a_min)
    return x if a_max is None else minimum(x, a_max)


def _variance(x: Real, axis: int | None = None, *, ddof: int = 0) -> Real:
    centred = x - np.mean(x, axis, keepdims=True)
    return np.sum(centred * centred, axis) / (np.size(x, axis) - ddof)


def _sort(x: Real, axis: int = -1) -> Real:
    order = np.argsort(value_of(x), axis)
    return mapped(lambda a: np.take_along_axis(a, order, axis), x)


def _product(a: Real, b: Real) -> Real:
    if not (np.ndim(a) and np.ndim(b)):
        return a * b
    if isinstance(a, Jet) and isinstance(b, Jet):
        return matmul(mapped(as_array, a), mapped(as_array, b))
    return mapped(lambda x: x @ b, a) if isinstance(a, Jet) else mapped(lambda x: a @ x, b)


#: These are constant between their steps, so their results carry no derivatives.
STEPWISE = {
    *("greater", "greater_equal", "less", "less_equal", "equal", "not_equal"),
    *("sign", "heaviside", "floor", "ceil", "isfinite", "isnan", "argmax", "argmin", "argsort"),
    *("shape", "ndim", "size", "zeros_like", "ones_like"),
}

FUNCTIONS: dict[str, Callable[..., Real]] = {
    "maximum": maximum,
    "minimum": minimum,
    "where": where,
    "clip": _clip,
    "max": _extreme(np.argmax, maximum),
    "amax": _extreme(np.argmax, maximum),
    "min": _extreme(np.argmin, minimum),
    "amin": _extreme(np.argmin, minimum),
    "sort": _sort,
    "sum": _linear(np.sum),
    "mean": _linear(np.mean),
    "average": lambda x, axis=None, weights=None: mapped(lambda a: np.average(a, axis, weights), x),
    "var": _variance,
    "std": lambda x, axis=None, *, ddof=0: np.sqrt(_variance(x, axis, ddof=ddof)),
    "prod": lambda x, axis=None: reduce(mul, _slices(x, axis)),
    "cumsum": lambda x, axis=None: mapped(lambda a: np.cumsum(a, axis), x),
    "cumprod": lambda x, axis: _running(mul, x, axis),
    "diff": lambda x, n=1, axis=-1: mapped(lambda a: np.diff(a, n, axis), x),
    "maximum.accumulate": partial(_running, maximum),
    "minimum.accumulate": partial(_running, minimum),
    "maximum.reduce": lambda x, axis=0: np.max(x, axis),
    "minimum.reduce": lambda x, axis=0: np.min(x, axis),
    "stack": _joined(np.stack),
    "concatenate": _joined(np.concatenate),
    "vstack": stacked,
    "matmul": _product,
    "dot": _product,
    "polyval": lambda coefficients, x: reduce(lambda y, c: y * x + c, coefficients, 0.0),
}

Jet._call_numpy = staticmethod(call)
