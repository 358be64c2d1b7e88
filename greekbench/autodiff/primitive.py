"""The one way to give jets a function whose derivatives are written by hand."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce, wraps
from itertools import product
from operator import mul
from typing import Any, TypeAlias

from greekbench.autodiff.number import Jet, Key, Real, add_part, times, value_of

Rule: TypeAlias = Callable[..., Iterator[Any]]


def primitive(rule: Rule) -> Callable[..., Real]:
    """Declare a function that jets cannot pass through by themselves, with its derivatives.

    The decorated function receives plain numbers or arrays, and yields three things in turn: its
    value, its first derivative and its second. It is run only as far as is needed, so what follows
    the first `yield` costs nothing without jets. Pass constants as keyword arguments.

    >>> @gb.jet.primitive
    ... def sinh(x):
    ...     yield np.sinh(x)
    ...     yield np.cosh(x)
    ...     yield np.sinh(x)
    >>> spot = gb.jet.Jet(0.0, {("spot",): 1.0})
    >>> float(gb.jet.part_of(sinh(3 * spot), ("spot",)))
    3.0

    With n positional arguments it yields the value, the n partial derivatives, and n rows of n
    second ones. A derivative that is not a factor, as of a function of a matrix, is given as the
    linear function of one change (or the bilinear function of two) that it is.
    """

    @wraps(rule)
    def apply(*arguments: Real, **constants: Any) -> Real:
        if any(isinstance(constant, Jet) for constant in constants.values()):
            raise TypeError(
                f"{rule.__name__} is a primitive: pass it jets by position, not by name"
            )
        results = rule(*map(value_of, arguments), **constants)
        if not isinstance(results, Iterator):
            raise TypeError(f"{rule.__name__} is a primitive, so it must yield and not return")

        def take(what: str) -> Any:
            result = next(results, None)
            if result is None:
                raise TypeError(f"the primitive {rule.__name__} yields no {what}")
            return result

        value, single = take("value"), len(arguments) == 1
        jets = [(i, x) for i, x in enumerate(arguments) if isinstance(x, Jet)]
        if not jets:
            return value
        parts: dict[Key, Any] = {}
        slopes = [take("derivative")] if single else take("derivative")
        for i, x in jets:
            for key, part in x.parts.items():
                add_part(parts, key, _applied(slopes[i], part))
        pairs, curvatures = jets[0][1].pairs, None
        for (p, q), (i, x), (j, y) in product(pairs, jets, jets):
            if (p,) in x.parts and (q,) in y.parts:
                if curvatures is None:
                    second = take("second derivative")
                    curvatures = [[second]] if single else second
                if not _is_zero(curvatures[i][j]):
                    add_part(parts, (p, q), _applied(curvatures[i][j], x.parts[p,], y.parts[q,]))
        return Jet(value, parts, pairs)

    return apply


def _applied(derivative: Any, *changes: Any) -> Any:
    return derivative(*changes) if callable(derivative) else times(reduce(mul, changes), derivative)


def _is_zero(derivative: Any) -> bool:
    return isinstance(derivative, int | float) and derivative == 0
