"""The law of a payoff's underlying A, reduced to what the payoffs need."""

from __future__ import annotations

from typing import NamedTuple, Protocol


class Mass(NamedTuple):
    """P(event) and E[A; event], with estimates of their numerical errors."""

    probability: float
    expectation: float
    error: float = 0.0  # of the probability
    #: Of E[A − level; event], in which the errors of the two largely cancel.
    kink_error: float = 0.0

    def without(self, other: Mass) -> Mass:
        return Mass(
            self.probability - other.probability,
            self.expectation - other.expectation,
            self.error + other.error,
            self.kink_error + other.kink_error,
        )


class Law(Protocol):
    def whole(self) -> Mass:
        """The mass of the paths on which the option is alive: all of them, without a barrier."""

    def below(self, level: float) -> Mass:
        """The mass of those with A below the level."""
