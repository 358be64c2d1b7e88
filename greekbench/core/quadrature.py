"""Gauss-Legendre rules on panels."""

from __future__ import annotations

from functools import cache

import numpy as np

from greekbench.autodiff.number import Array

_legendre = cache(np.polynomial.legendre.leggauss)


def panels(edges: Array, order: int) -> tuple[Array, Array]:
    """The nodes and weights, (order, panels), between consecutive edges."""
    nodes, weights = _legendre(order)
    halves = np.diff(edges) / 2
    return edges[:-1] + halves * (1 + nodes[:, None]), halves * weights[:, None]
