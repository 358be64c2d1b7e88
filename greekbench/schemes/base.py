"""A scheme simulates one model on one set of dates, in three separate steps.

    source --draw--> draws --state--> state --prices--> prices

Keeping the draws while the parameters move gives common random numbers and path derivatives.
Keeping the state while they move gives likelihood ratios.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from greekbench.adapters.schemes import ReleasedScheme
from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Real
from greekbench.capabilities.declaration import offered
from greekbench.capabilities.paths import NEEDED, lack_of
from greekbench.core.objections import Cannot, Need, Objections, gravest, only_of
from greekbench.engine.source import Source


class Scheme(ReleasedScheme, ABC):
    """How a model's paths are simulated. A model's `own_scheme` returns one.

    Define `draw`, `state` and `prices`. A scheme is built anew for each move of the parameters,
    which may then be jets, and is given the draws of the unmoved one. `durations` holds the lengths
    of the intervals between the dates, (dates, 1), and `steps` is their number.

    >>> class Brownian(gb.Scheme):
    ...     positive = False
    ...     def __init__(self, spot, sigma, durations):
    ...         super().__init__(durations)
    ...         self.spot, self.sigma = spot, sigma
    ...     def draw(self, source, paths):
    ...         return source.normals(self.steps, paths)
    ...     def state(self, draws):
    ...         return gb.jet.running_total(self.sigma * np.sqrt(self.durations) * draws)
    ...     def prices(self, state):
    ...         return self.spot + state
    >>> scheme = Brownian(100.0, 20.0, np.full((4, 1), 0.25))
    >>> scheme.prices(scheme.state(scheme.draw(gb.Source(np.random.default_rng(1)), 10))).shape
    (4, 10)
    """

    #: Whether every simulated price is above zero.
    positive = True
    #: Whether the density, if there is one, can be differentiated in the state.
    smooth_density = True
    #: About how many random numbers of one kind a path takes. It sets the size of a block.
    width = 1
    #: The share by which a table overstates the variance, if no exact expectation allows for it.
    distortion = 0.0

    def __init__(self, durations: Real) -> None:
        self.durations = durations
        self.steps = len(jet.value_of(durations))
        self.width = self.steps

    @abstractmethod
    def draw(self, source: Source, paths: int) -> Any:
        """The random inputs of so many paths, in any form. Nearby parameters will get the same."""

    @abstractmethod
    def state(self, draws: Any) -> Any:
        """The random variables that the prices are read from, in any form."""

    @abstractmethod
    def prices(self, state: Any) -> Real:
        """The price on each date, (dates, paths)."""

    def objections(self, need: Need, wrt: tuple[str, ...]) -> Objections:
        """Yield `Cannot` or `Beware` where the scheme fails an estimator's need.

        `wrt` names the parameters to differentiate in, and is empty for a price. A scheme in which
        a parameter changes a count, say, has no path derivative in that parameter.
        """
        yield from ()

    def rising_direction(self, draws: Any, weights: Array) -> Array:
        """A unit vector among `draws.normals`, (steps, 1 or paths), along which every price rises.

        It should move Σ weights·prices as much as it can, and may depend on the other draws.
        """
        raise next(lack_of(Need.DIRECTION, ()))

    def noise_moments(self) -> float:
        """How reliably the paths have normal noise: infinite if always, and 0 if some have none.

        Precisely, it is the p below which 1/sd of a whole path's normal noise has a moment of order
        p. That is finite where the noise runs on a random clock that may hardly move. Weights that
        divide by this sd have a mean for p > 1, and a variance for p > 2.
        """
        return np.inf


def unmet(need: Need, scheme: Scheme, wrt: tuple[str, ...]) -> Objections:
    """All objections to asking this of the scheme: that it lacks the capability, and its own."""
    if need in NEEDED and offered(scheme, NEEDED[need]) is None:
        yield from lack_of(need, wrt)
    yield from scheme.objections(need, wrt) or ()


def meets(need: Need, scheme: Scheme, wrt: tuple[str, ...]) -> bool:
    """Whether the scheme can do what is needed, if perhaps with a warning."""
    return gravest(only_of(Cannot, unmet(need, scheme, wrt))) is None
