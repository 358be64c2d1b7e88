"""A scheme simulates one model on one set of dates, in three separate steps.

    source --draw--> draws --state--> state --prices--> prices

Keeping the draws while the parameters move gives common random numbers and path derivatives.
Keeping the state while they move gives likelihood ratios.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Array, Real
from greekbench.engine.source import Source

NO_NOISE = "some paths have no normal noise at these parameters, so there is no density"


class UnfitError(Exception):
    """A method cannot simulate this model. The message says why."""


class Scheme(ABC):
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
        """The random inputs. The scheme of any nearby parameters must accept them too."""

    @abstractmethod
    def state(self, draws: Any) -> Any:
        """The random variables that the prices are read from."""

    @abstractmethod
    def prices(self, state: Any) -> Real:
        """The price on each date, (dates, paths)."""

    def path_refusal(self, wrt: tuple[str, ...]) -> str | None:
        """Why the paths cannot be differentiated in these parameters, if they cannot."""
        return None

    def path_caution(self, wrt: tuple[str, ...]) -> str | None:
        """What a user of these path derivatives should know, if anything."""
        return None

    def score_refusal(self, wrt: tuple[str, ...]) -> str | None:
        """Why the density cannot be differentiated in these parameters, if it cannot."""
        return "the model has no density to differentiate" if wrt else None

    def score_caution(self, wrt: tuple[str, ...]) -> str | None:
        """What a user of this score should know, if anything."""
        return None

    def rising_direction(self, draws: GaussianDraws, weights: Array) -> Array:
        """A unit vector among `draws.normals` along which every price rises.

        It should move Σ weights·prices as much as it can, and may depend on the other draws.
        """
        raise UnfitError(self.direction_refusal())

    def direction_refusal(self) -> str | None:
        """Why there is no `rising_direction`, if there is none."""
        return "the model has no normal input along which its paths always rise"

    def noise_moments(self) -> float:
        """The p below which 1/sd of the whole path's normal noise has a moment of order p.

        It is finite where the noise runs on a clock that may hardly move, and 0 where some paths
        have no such noise at all.
        """
        return np.inf


class ScoredScheme(Scheme):
    """A scheme whose state has a known density."""

    @abstractmethod
    def log_density(self, state: Any) -> Real:
        """The log density of the state, (paths,), up to terms free of the parameters."""

    def score_refusal(self, wrt: tuple[str, ...]) -> str | None:
        return None


class GaussianDraws(NamedTuple):
    normals: Real
    mixing: Any = None


class GaussianState(NamedTuple):
    levels: Real
    given: Any
    normals: Real  # that led to the levels


class GaussianScheme(ScoredScheme):
    """Steps of mean + sd·Z, given some other draws: a clock, jump counts, a variance path."""

    #: The parameters that the law of what is given depends on.
    mixing_parameters: tuple[str, ...] = ()

    @property
    @abstractmethod
    def start(self) -> Real:
        """The level at time 0."""

    @abstractmethod
    def transition(self, previous: Real, given: Any) -> tuple[Real, Real]:
        """The mean and standard deviation of every step, from the levels before them."""

    @abstractmethod
    def levels(self, normals: Real, given: Any) -> Real:
        """The level after every step, (steps, paths)."""

    def draw_mixing(self, source: Source, paths: int) -> Any:
        return None

    def given(self, mixing: Any) -> Any:
        """What the mixing draws become under this scheme's parameters."""
        return mixing

    def log_density_given(self, given: Any) -> Real:
        return 0.0

    def draw(self, source: Source, paths: int) -> GaussianDraws:
        mixing = self.draw_mixing(source, paths)
        return GaussianDraws(source.path_normals(self.durations, paths), mixing)

    def state(self, draws: GaussianDraws) -> GaussianState:
        given = self.given(draws.mixing)
        return GaussianState(self.levels(draws.normals, given), given, draws.normals)

    def innovations(self, state: GaussianState) -> tuple[Real, Real]:
        """The normals that lead to this state under this scheme's parameters, and their sd."""
        previous = self.start
        if self.steps > 1:
            previous = jet.stacked([previous, jet.rows(state.levels, slice(-1))])
        mean, sd = self.transition(previous, state.given)
        return (state.levels - (previous + mean)) / sd, sd

    def log_density(self, state: GaussianState) -> Real:
        z, sd = self.innovations(state)
        return -0.5 * jet.total(z * z) - jet.total(np.log(sd)) + self.log_density_given(state.given)

    def score_refusal(self, wrt: tuple[str, ...]) -> str | None:
        return NO_NOISE if wrt and not self.noise_moments() else None


class AffineScheme(GaussianScheme):
    """A Gaussian scheme whose levels are affine in the normals: a Gaussian process, given the rest."""

    #: Whether a price is the exponential of its level, or the level itself.
    logarithmic = True

    @abstractmethod
    def loadings(self, given: Any) -> tuple[Real, Real | None]:
        """The sd of each step's shock, and the factor by which the step damps earlier ones."""

    def dated(self, levels: Real) -> Real:
        """The levels on the dates, out of those after every step."""
        return levels

    def prices(self, state: GaussianState) -> Real:
        levels = self.dated(state.levels)
        return np.exp(levels) if self.logarithmic else levels

    def response(self, direction: Array, given: Any) -> Real:
        """How far the levels move when the normals move by `direction`."""
        sd, decays = self.loadings(given)
        shocks = sd * direction
        return jet.running_total(shocks) if decays is None else jet.decayed_total(shocks, decays)

    def rising_direction(self, draws: GaussianDraws, weights: Array) -> Array:
        sd, decays = self.loadings(self.given(draws.mixing))
        shares = np.zeros(self.steps)
        shares[self.dated(np.arange(self.steps))] = weights
        for step in reversed(range(self.steps - 1)):
            shares[step] += shares[step + 1] * (1.0 if decays is None else decays[step + 1, 0])
        direction = (sd + 1e-150) * shares[:, None]
        return direction / np.sqrt((direction * direction).sum(axis=0))

    def direction_refusal(self) -> str | None:
        return None if self.noise_moments() else NO_NOISE


class LogGaussianScheme(AffineScheme):
    """A Gaussian scheme for log S whose steps do not depend on its level."""

    def __init__(self, spot: Real, durations: Real) -> None:
        super().__init__(durations)
        self.spot = spot

    @abstractmethod
    def step(self, given: Any) -> tuple[Real, Real]:
        """The mean and standard deviation of the log return of every interval."""

    @cached_property
    def start(self) -> Real:
        return np.log(self.spot)

    def transition(self, previous: Real, given: Any) -> tuple[Real, Real]:
        return self.step(given)

    def levels(self, normals: Real, given: Any) -> Real:
        mean, sd = self.step(given)
        return self.start + jet.running_total(mean + sd * normals)

    def loadings(self, given: Any) -> tuple[Real, None]:
        return self.step(given)[1], None
