"""A change of a problem's parameters, finite or infinitesimal."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from greekbench.autodiff.derivatives import variable
from greekbench.autodiff.number import Key, Real
from greekbench.core.quantity import Quantity


class Move(NamedTuple):
    """A change of the parameters, under which a block evaluates its paths again on the same draws.

    `Move.differentiating(quantities)` makes the parameters jets, which gives path derivatives.
    `Move(bumps=...)` shifts them by finite amounts, each given as (parameter, amount). `Move()`
    changes nothing.

    >>> gb.Move(bumps=(("spot", 0.1),)).shifts()
    {'spot': 0.1}
    """

    bumps: tuple[tuple[str, float], ...] = ()
    tangents: tuple[tuple[str, str], ...] = ()  # (parameter, the name of its direction in a jet)
    pairs: tuple[Key, ...] = ()  # the second derivatives to carry

    @classmethod
    def differentiating(cls, quantities: Iterable[Quantity]) -> Move:
        """The move whose jets carry just the derivatives that these quantities need."""
        keys = sorted({quantity.wrt for quantity in quantities})
        names = sorted({name for key in keys for name in key})
        return cls((), tuple((n, n) for n in names), tuple(key for key in keys if len(key) == 2))

    def shifts(self) -> dict[str, Real]:
        """What to add to each parameter that moves: a number, or a jet whose value is the bump."""
        shifts: dict[str, Real] = dict(self.bumps)
        for name, direction in self.tangents:
            shifts[name] = shifts.get(name, 0.0) + variable(0.0, direction, self.pairs)
        return shifts


#: No change at all.
STILL = Move()
