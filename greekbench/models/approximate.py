"""Schemes whose paths have the model's law only in a limit: of many time steps, or a fine table."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, NamedTuple

from greekbench.models.scheme import Scheme

if TYPE_CHECKING:
    from greekbench.models.base import Model


class Resolution(NamedTuple):
    """How many times finer than its settings say a scheme is to be.

    Schemes with the same `drawn` take the same random inputs, so the difference between their
    estimates shows the bias of the coarser one with little noise.
    """

    #: Each step or cell is cut into this many.
    used: int = 1
    #: The random inputs are those of this resolution, a multiple of `used`.
    drawn: int = 1


AS_SET = Resolution()


class ApproximateScheme(Scheme):
    #: The bias falls like the size of a step or cell to this power.
    weak_order: float

    @property
    @abstractmethod
    def approximation(self) -> str:
        """What causes the bias, as in "the 100 Euler steps"."""

    @abstractmethod
    def remedy(self, factor: float) -> str:
        """What to set for a scheme that is this many times finer."""

    @abstractmethod
    def refined(self, resolution: Resolution) -> ApproximateScheme: ...

    def law(self) -> Model | None:
        """The model whose exact law these paths have, if there is one."""
        return None


def at_resolution(scheme: Scheme, resolution: Resolution) -> Scheme:
    if resolution != AS_SET and isinstance(scheme, ApproximateScheme):
        return scheme.refined(resolution)
    return scheme
