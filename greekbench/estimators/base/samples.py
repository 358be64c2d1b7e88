"""What an estimator returns for one quantity on one block, and its moments."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Real
from greekbench.core.quantity import Quantity
from greekbench.engine.moments import Moments
from greekbench.estimators.base.block import Block


class Shared(NamedTuple):
    """Samples that other estimators start from too, except on `paths`, where they are `values`.

    The moments of `base` are found once per `key`. This makes one more ε in a sweep cheap.
    """

    key: Hashable
    base: Array
    paths: Array | None = None
    values: Array | float = 0.0


#: One sample per path; a number stands for that number on every path.
Samples: TypeAlias = Array | float | Shared


def derivatives(payout: Real, quantities: Sequence[Quantity]) -> list[Array]:
    """Read the quantities off a payout, (paths,), that was computed under `Move.differentiating`.

    Returns one array of samples for each quantity, with theta's sign, as `sample` must.

    >>> class PlainPathwise(gb.Estimator):
    ...     def sample(self, block, quantities):
    ...         payout = block.payout(gb.Move.differentiating(quantities))
    ...         return gb.derivatives(payout, quantities)
    """
    return [signed(jet.part_of(payout, quantity.wrt), quantity) for quantity in quantities]


def signed(derivative: Array, quantity: Quantity) -> Array:
    """The derivative with the quantity's sign, which is negative for theta."""
    return derivative if quantity.sign > 0 else -derivative


def _filled(samples: Any, size: int) -> Array:
    return samples if getattr(samples, "shape", ()) == (size,) else np.full(size, samples)


def moments_of(samples: Samples, block: Block) -> Moments:
    if not isinstance(samples, Shared):
        return Moments.of(_filled(samples, block.size))

    def summarise() -> tuple[Array, Moments]:
        base = _filled(samples.base, block.size)
        return base, Moments.of(base)

    base, moments = block.shared(("moments", samples.key), summarise)
    if samples.paths is None:
        return moments
    return moments.replaced(base.take(samples.paths), _filled(samples.values, len(samples.paths)))
