"""Finite-difference formulas."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

#: The shifts of one evaluation: (parameter, amount) for each parameter that moves.
Leg = tuple[tuple[str, float], ...]

#: Weights by multiple of the step, for (order, whether one-sided).
_WEIGHTS = {
    (1, False): {-1: -0.5, 1: 0.5},
    (2, False): {-1: 1.0, 0: -2.0, 1: 1.0},
    (1, True): {0: -1.0, 1: 1.0},
    (2, True): {0: 1.0, 1: -2.0, 2: 1.0},
}


def stencil(
    wrt: tuple[str, ...], steps: Mapping[str, float], sides: Mapping[str, int]
) -> dict[Leg, float]:
    """The weight of each evaluation. A side is 0 (central), 1 (forward) or −1 (backward)."""
    legs: dict[Leg, float] = {(): 1.0}
    for name, order in Counter(wrt).items():
        h = steps[name] * (sides[name] or 1)
        legs = {
            (*leg, (name, multiple * h)) if multiple else leg: weight * factor / h**order
            for leg, weight in legs.items()
            for multiple, factor in _WEIGHTS[order, sides[name] != 0].items()
        }
    return legs
