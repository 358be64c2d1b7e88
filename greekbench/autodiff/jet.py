"""Forward-mode derivatives up to second order, through NumPy's own operators.

A model or payoff is written once, for numbers. Given a `Jet` in place of a parameter, the same
code returns exact derivatives. Every derivative is computed by the same operations whichever
others are carried along, so asking for one more Greek never changes the bits of another.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from greekbench.autodiff.elementary import RULES

Array: TypeAlias = NDArray[Any]
#: A float, an array or a `Jet`. Arrays are (paths,), (dates, paths) or (dates, 1).
Real: TypeAlias = Any
#: The directions of a derivative, sorted: ("spot",) or ("sigma", "spot").
Key: TypeAlias = tuple[str, ...]


class Jet:
    """A value with its derivatives.

    `parts` leaves out the derivatives that are zero, and a part may have any shape that
    broadcasts to the value's. `pairs` names the second derivatives to carry.
    """

    __slots__ = ("pairs", "parts", "value")

    def __init__(self, value: Real, parts: dict[Key, Real], pairs: tuple[Key, ...] = ()) -> None:
        self.value = value
        self.parts = parts
        self.pairs = pairs

    def __neg__(self) -> Jet:
        return self * -1.0

    def __add__(self, other: Real) -> Jet:
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.parts, self.pairs)
        parts = dict(self.parts)
        for key, part in other.parts.items():
            _accumulate(parts, key, part)
        return Jet(self.value + other.value, parts, self.pairs)

    def __sub__(self, other: Real) -> Jet:
        if not isinstance(other, Jet):
            return Jet(self.value - other, self.parts, self.pairs)
        parts = dict(self.parts)
        for key, part in other.parts.items():
            parts[key] = parts[key] - part if key in parts else -part
        return Jet(self.value - other.value, parts, self.pairs)

    def __rsub__(self, other: Real) -> Jet:
        return Jet(other - self.value, {k: -part for k, part in self.parts.items()}, self.pairs)

    def __mul__(self, other: Real) -> Jet:
        factor = value_of(other)
        parts = {key: _times(part, factor) for key, part in self.parts.items()}
        if isinstance(other, Jet):
            for key, part in other.parts.items():
                _accumulate(parts, key, _times(self.value, part))
            for pair in self.pairs:
                if (cross := _cross(self.parts, other.parts, pair)) is not None:
                    _accumulate(parts, pair, cross)
        return Jet(_times(self.value, factor), parts, self.pairs)

    def __rmul__(self, other: Real) -> Jet:
        # The order is kept: with fused multiply-adds, complex products do not commute to the bit.
        parts = {key: _times(other, part) for key, part in self.parts.items()}
        return Jet(_times(other, self.value), parts, self.pairs)

    def __truediv__(self, other: Real) -> Jet:
        if not isinstance(other, Jet):
            parts = {key: part / other for key, part in self.parts.items()}
            return Jet(self.value / other, parts, self.pairs)
        quotient = self.value / other.value
        parts = dict(self.parts)
        for key, part in other.parts.items():
            _accumulate(parts, key, quotient * -part)
        parts = {key: part / other.value for key, part in parts.items()}
        for pair in self.pairs:
            if (cross := _cross(parts, other.parts, pair)) is not None:
                _accumulate(parts, pair, cross / -other.value)
        return Jet(quotient, parts, self.pairs)

    def __rtruediv__(self, other: Real) -> Jet:
        return Jet(other, {}, self.pairs) / self

    def __rpow__(self, base: Real) -> Jet:
        return base**self.value * relative_exp(change(self) * np.log(base))

    def __pow__(self, power: Real) -> Jet:
        if isinstance(power, Jet):
            return power.__rpow__(self)
        x = self.value
        return self.chain(
            x**power, power * x ** (power - 1), lambda: power * (power - 1) * x ** (power - 2)
        )

    __radd__ = __add__

    def chain(self, value: Real, slope: Real, curvature: Callable[[], Real]) -> Jet:
        """Return f(self), given f and f′ at this value, and a way to get f″ if it is needed."""
        parts = {key: _times(part, slope) for key, part in self.parts.items()}
        pairs = [(p, q) for p, q in self.pairs if (p,) in self.parts and (q,) in self.parts]
        if pairs:
            second = curvature()
            for p, q in pairs:
                _accumulate(parts, (p, q), self.parts[p,] * self.parts[q,] * second)
        return Jet(value, parts, self.pairs)

    def __abs__(self) -> Real:
        return np.abs(self)

    def __matmul__(self, other: Real) -> Jet:
        return np.matmul(self, other)

    # A comparison is a step, so its result is plain. `==` keeps its meaning of identity.
    def __lt__(self, other: Real) -> Real:
        return self.value < value_of(other)

    def __le__(self, other: Real) -> Real:
        return self.value <= value_of(other)

    def __gt__(self, other: Real) -> Real:
        return self.value > value_of(other)

    def __ge__(self, other: Real) -> Real:
        return self.value >= value_of(other)

    def __bool__(self) -> bool:
        """Always true: a term that is skipped because it is zero would lose its derivatives."""
        return True

    def __len__(self) -> int:
        return len(self.value)

    def __iter__(self) -> Iterator[Jet]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: Any) -> Jet:
        return _numpy().mapped(lambda a: a[index], self)

    def __setitem__(self, index: Any, value: Real) -> None:
        raise TypeError(_numpy().unsupported("assigning to an index"))

    def __float__(self) -> float:
        raise TypeError(_numpy().unsupported("conversion to float, as in `math` or in an array,"))

    def __getattr__(self, name: str) -> Any:
        """The attributes and methods of an array, as far as NumPy's functions take jets."""
        if name in ("shape", "ndim", "size"):
            return getattr(np, name)(self.value)
        if (
            name == "clip"
        ):  # before NumPy 2.1, the function needs both bounds and the method does not
            return lambda min=None, max=None: np.clip(self, min, max)
        if name in _METHODS:
            return partial(getattr(np, name), self)
        raise AttributeError(name if name.startswith("_") else _numpy().unsupported(f".{name}"))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """To `np.array` a jet is one object. It is never taken apart, number by number."""
        if dtype is not None and np.dtype(dtype) != object:
            raise TypeError(_numpy().unsupported("conversion to an array of numbers"))
        whole = np.empty((), object)
        whole.fill(self)
        return whole

    def __array_namespace__(self, api_version: str | None = None) -> ModuleType:
        """Under SCIPY_ARRAY_API, this makes SciPy pass a jet on to its ufuncs."""
        return np

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Real, **options: Any) -> Real:
        name = ufunc.__name__ if method == "__call__" else f"{ufunc.__name__}.{method}"
        if name in RULES and not options:
            result = ufunc(self.value)
            slope, curvature = RULES[name]
            return self.chain(
                result, slope(self.value, result), lambda: curvature(self.value, result)
            )
        if name in _BINARY and not options:
            left, right = inputs
            if left is self:
                return getattr(self, f"__{_BINARY[name]}__")(right)
            return getattr(self, f"__r{_BINARY[name]}__")(left)
        return _numpy().call(name, inputs, options)

    def __array_function__(
        self, function: Any, types: Any, arguments: Sequence[Any], options: dict[str, Any]
    ) -> Real:
        return _numpy().call(function.__name__, arguments, options)


_BINARY = {"add": "add", "subtract": "sub", "multiply": "mul", "divide": "truediv", "power": "pow"}
_METHODS = {"max", "min", "sum", "mean", "prod", "var", "std", "cumsum", "cumprod", "clip", "dot"}


def _numpy() -> Any:
    from greekbench.autodiff import numpy_functions as jet_numpy  # It is built on this module.

    return jet_numpy


def _times(a: Real, b: Real) -> Real:
    """Multiply, without a pass over an array when the other factor is exactly 1."""
    if type(a) is float and a == 1.0:
        return b
    if type(b) is float and b == 1.0:
        return a
    return a * b


def _accumulate(parts: dict[Key, Real], key: Key, term: Real) -> None:
    parts[key] = parts[key] + term if key in parts else term


def _cross(a: dict[Key, Real], b: dict[Key, Real], pair: Key) -> Real | None:
    """The term ∂ₚa·∂_q b + ∂_q a·∂ₚb of the product rule, or None where it vanishes."""
    p, q = pair[:1], pair[1:]
    if p == q:
        return 2 * a[p] * b[p] if p in a and p in b else None
    terms = [a[i] * b[j] for i, j in ((p, q), (q, p)) if i in a and j in b]
    return sum(terms[1:], terms[0]) if terms else None


def value_of(x: Real) -> Real:
    """Drop the derivatives."""
    return x.value if isinstance(x, Jet) else x


def part_of(x: Real, key: Key) -> Real:
    """The derivative in the directions `key`; the empty key gives the value."""
    if not key:
        return value_of(x)
    return x.parts.get(key, 0.0) if isinstance(x, Jet) else 0.0


def where(condition: Real, a: Real, b: Real) -> Real:
    """`a` where the condition holds and `b` elsewhere, each with its own derivatives."""

    def chosen(key: Key) -> Real:
        return np.asarray(np.where(value_of(condition), part_of(a, key), part_of(b, key)))[()]

    jets = [x for x in (a, b) if isinstance(x, Jet)]
    if not jets:
        return chosen(())
    keys = dict.fromkeys(key for x in jets for key in x.parts)
    return Jet(chosen(()), {key: chosen(key) for key in keys}, jets[0].pairs)


def maximum(a: Real, b: Real) -> Real:
    """The larger of the two on each path. As in NumPy, a NaN wins."""
    return where((value_of(a) >= value_of(b)) | np.isnan(value_of(a)), a, b)


def minimum(a: Real, b: Real) -> Real:
    """The smaller of the two on each path. As in NumPy, a NaN wins."""
    return where((value_of(a) <= value_of(b)) | np.isnan(value_of(a)), a, b)


def linear(operation: Callable[[Array], Real], x: Real) -> Real:
    """Apply an operation that is linear along the first axis: a sum, a slice, a transform."""
    if not isinstance(x, Jet):
        return operation(x)
    shape = x.value.shape
    thin = (shape[0],) + (1,) * (len(shape) - 1)

    def expanded(part: Real) -> Array:
        if getattr(part, "shape", ()) == shape:
            return part
        return np.broadcast_to(part, np.broadcast_shapes(np.shape(part), thin))

    parts = {key: operation(expanded(part)) for key, part in x.parts.items()}
    return Jet(operation(x.value), parts, x.pairs)


def rows(x: Real, index: int | slice | Array) -> Real:
    """Select dates."""
    return linear(lambda a: a[index], x)


def each_row(x: Real) -> list[Real]:
    return [rows(x, i) for i in range(len(value_of(x)))]


def columns(x: Real, index: Array) -> Real:
    """Select paths. What is the same on every path stays as it is."""
    if isinstance(x, Jet):
        parts = {key: columns(part, index) for key, part in x.parts.items()}
        return Jet(columns(x.value, index), parts, x.pairs)
    return x.take(index, axis=-1) if isinstance(x, np.ndarray) and x.shape[-1] != 1 else x


def total(x: Real) -> Real:
    """Sum over dates."""
    return linear(lambda a: a[0] if len(a) == 1 else a.sum(axis=0), x)


def matmul(a: Real, b: Real) -> Real:
    """The matrix product. The parts of a jet must have the shape of its value, or (rows, 1)."""
    if not isinstance(a, Jet):
        return linear(lambda part: a @ part, b)
    product = linear(lambda part: part @ value_of(b), a)
    if isinstance(b, Jet):
        product = product + change(matmul(a.value, b))
        for p, q in a.pairs:
            terms = [
                a.parts[i,] @ b.parts[j,]
                for i, j in ((p, q), (q, p))
                if (i,) in a.parts and (j,) in b.parts
            ]
            product = product + Jet(0.0, {(p, q): sum(terms)} if terms else {}, a.pairs)
    return product


def only(x: Real, key: Key) -> Real:
    """Keep no more derivatives than the one in the directions `key` needs."""
    if not isinstance(x, Jet) or not key:
        return value_of(x)
    parts = {k: part for k, part in x.parts.items() if k in (key, key[:1], key[1:])}
    return Jet(x.value, parts, (key,) if len(key) == 2 else ())


def mean(x: Real) -> Real:
    """The average over paths, of the value and of each derivative."""
    if not isinstance(x, Jet):
        return np.mean(x)
    return Jet(np.mean(x.value), {key: np.mean(part) for key, part in x.parts.items()}, x.pairs)


def change(x: Real, order: int = 1) -> Real:
    """Zero, with the derivatives of x of this order and higher."""
    if not isinstance(x, Jet):
        return 0.0
    return Jet(
        0 * x.value, {key: part for key, part in x.parts.items() if len(key) >= order}, x.pairs
    )


def running_total(x: Real) -> Real:
    """Cumulative sum over dates."""

    def accumulate(a: Array) -> Array:
        if a.shape[1] < 128:
            return np.cumsum(a, axis=0)
        # On wide arrays, adding row by row is several times faster than np.cumsum.
        result = np.empty(a.shape)
        result[0] = a[0]
        for i in range(1, len(a)):
            np.add(result[i - 1], a[i], out=result[i])
        return result

    return x if len(value_of(x)) == 1 else linear(accumulate, x)


def decayed_total(x: Real, decays: Real) -> Real:
    """y with yᵢ = decayᵢ·yᵢ₋₁ + xᵢ, for positive decays (dates, 1)."""
    if np.prod(value_of(decays)) > 1e-13:
        logs = running_total(np.log(decays))
        return np.exp(logs) * running_total(np.exp(-logs) * x)
    # The rescaling above would overflow, or cancel in the derivatives.
    y, totals = 0.0, []
    for term, decay in zip(each_row(x), each_row(decays), strict=True):
        totals.append(y := decay * y + term)
    return stacked(totals)


def stacked(blocks: Sequence[Real]) -> Real:
    """Join numbers, rows (paths,) and blocks (dates, paths) into one block."""
    values = [np.atleast_2d(value_of(block)) for block in blocks]
    width = max(value.shape[1] for value in values)

    def join(pieces: Sequence[Real]) -> Array:
        result = np.empty((sum(len(value) for value in values), width))
        start = 0
        for piece, value in zip(pieces, values, strict=True):
            result[start : start + len(value)] = piece
            start += len(value)
        return result

    jets = [block for block in blocks if isinstance(block, Jet)]
    if not jets:
        return join(values)
    keys = dict.fromkeys(key for jet in jets for key in jet.parts)
    parts = {key: join([part_of(block, key) for block in blocks]) for key in keys}
    return Jet(join(values), parts, jets[0].pairs)


def relative_exp(x: Real) -> Real:
    """exp(x − value of x): equal to 1, with the derivatives of a likelihood ratio."""
    return x.chain(1.0, 1.0, lambda: 1.0) if isinstance(x, Jet) else 1.0


def exprel(x: Real) -> Real:
    """(e^x − 1)/x, accurate near 0, for complex x too."""
    z = value_of(x)
    small = np.abs(z) < 0.1
    near, far = np.where(small, z, 0), np.where(small, 1, z)

    def derivative(order: int) -> Real:
        """∫ t^order e^zt dt over [0, 1]: by its series near 0, and by parts elsewhere."""
        series = [1 / (math.factorial(k) * (k + order + 1)) for k in range(10)]
        by_parts = np.expm1(far) / far
        for n in range(1, order + 1):
            by_parts = (np.exp(far) - n * by_parts) / far
        return np.where(small, np.polynomial.polynomial.polyval(near, series), by_parts)[()]

    if not isinstance(x, Jet):
        return derivative(0)
    return x.chain(derivative(0), derivative(1), lambda: derivative(2))
