"""What an estimator returns for one quantity on one block."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Real
from greekbench.core.quantity import Quantity

#: One sample per path; a number stands for that number on every path.
Samples: TypeAlias = Array | float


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


def filled(samples: Any, size: int) -> Array:
    """One double for each of so many paths."""
    if getattr(samples, "shape", ()) == (size,):
        return samples.astype(float, copy=False)
    return np.full(size, samples, dtype=float)
