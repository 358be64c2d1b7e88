"""The one way in which any part says "cannot" or "beware".

A scheme or estimator has a method `objections` that yields each reason not to use it on a problem.
`Cannot` refuses the cell before anything runs, and `Beware` lets it run with a warning. Code that
has nowhere to yield to, such as a constructor, raises `Cannot`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from enum import Enum
from typing import TypeAlias


class Objection(Exception):
    """A reason, in words that finish the sentence "this method is unfit here because ..."."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class Cannot(Objection):
    """Yield this from `objections` to refuse a problem. The user is shown the `reason`.

    Nothing after the first `Cannot` is run, so later checks may rely on the earlier ones.

    >>> class OnlyForKinks(gb.Estimator):
    ...     def objections(self, target, scheme):
    ...         if not target.problem.continuous:
    ...             yield gb.Cannot("the payoff jumps")
    """


class Beware(Objection):
    """Yield this from `objections` to run with a warning. The user is shown the first `reason`.

    `estimate` and the contract do not rely on a method where it warns.

    >>> class NeedsManyPaths(gb.Estimator):
    ...     def objections(self, target, scheme):
    ...         if target.samples < 1000:
    ...             yield gb.Beware("its standard error needs a thousand paths")
    """


Objections: TypeAlias = Iterator[Objection]


class Need(Enum):
    """What an estimator may ask of a scheme, for the parameters of a quantity.

    PATHWISE: the paths can be differentiated, with the random draws held still.
    SCORE: the density of the paths can be differentiated.
    DIRECTION: the draws have `normals`, along some direction of which every price rises.

    An estimator lists its `needs`, and is refused or warned of wherever the scheme objects to one.

    >>> class Differentiates(gb.Estimator):
    ...     needs = (gb.Need.PATHWISE,)
    """

    PATHWISE = "pathwise"
    SCORE = "score"
    DIRECTION = "direction"


def gravest(objections: Iterable[Objection]) -> Objection | None:
    """The first `Cannot`, yielded or raised; else the first `Beware`; else None."""
    first = None
    try:
        for objection in objections:
            if isinstance(objection, Cannot):
                return objection
            if not isinstance(objection, Beware):
                raise TypeError(f"objections must yield Cannot or Beware, not {objection!r}")
            first = first or objection
    except Cannot as raised:
        return raised
    return first


def reason_of(kind: type[Objection], objection: Objection | None) -> str | None:
    """The objection's reason if it is of this kind, `Cannot` or `Beware`."""
    return objection.reason if isinstance(objection, kind) else None


def only_of(kind: type[Objection], objections: Iterable[Objection]) -> Objections:
    """The objections of one kind, `Cannot` or `Beware`."""
    return (objection for objection in objections if isinstance(objection, kind))
