"""A value with its standard error."""

from __future__ import annotations

import math
from typing import NamedTuple


class Measured(NamedTuple):
    """A value and its standard error, which is None if the value is exact or has no error bar."""

    value: float
    error: float | None = None


def square_root(square: Measured) -> Measured:
    """The square root, with its standard error by the delta method."""
    root = math.sqrt(square.value)
    return Measured(root, (square.error or 0.0) / (2 * root) if root else 0.0)
