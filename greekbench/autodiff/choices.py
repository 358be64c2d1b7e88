"""Choose between two values on each path. The derivatives are those of the one chosen."""

from __future__ import annotations

import numpy as np

from greekbench.autodiff.number import Jet, Key, Real, part_of, value_of


def where(condition: Real, a: Real, b: Real) -> Real:
    """`a` where the condition holds and `b` elsewhere, each with its own derivatives.

    All three broadcast together. Where a and b differ at the switch, the result jumps, and a path
    derivative misses that jump.

    >>> gb.jet.where(np.array([True, False]), 1.0, np.array([5.0, 6.0]))
    array([1., 6.])
    """

    def chosen(key: Key) -> Real:
        return np.where(value_of(condition), part_of(a, key), part_of(b, key))[()]

    jets = [x for x in (a, b) if isinstance(x, Jet)]
    if not jets:
        return chosen(())
    keys = dict.fromkeys(key for x in jets for key in x.parts)
    return Jet(chosen(()), {key: chosen(key) for key in keys}, jets[0].pairs)


def maximum(a: Real, b: Real) -> Real:
    """The larger of a and b on each path; they broadcast together. As in NumPy, a NaN wins.

    >>> gb.jet.maximum(np.array([90.0, 110.0]), 100.0)
    array([100., 110.])
    """
    return where((value_of(a) >= value_of(b)) | np.isnan(value_of(a)), a, b)


def minimum(a: Real, b: Real) -> Real:
    """The smaller of a and b on each path; they broadcast together. As in NumPy, a NaN wins.

    >>> gb.jet.minimum(np.array([90.0, 110.0]), 100.0)
    array([ 90., 100.])
    """
    return where((value_of(a) <= value_of(b)) | np.isnan(value_of(a)), a, b)
