"""Brownian motion with drift on a random clock: eq. (13) of Glasserman and Liu."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.number import Real
from greekbench.engine.source import Source
from greekbench.engine.variates.shaped import ShapedDraws
from greekbench.schemes.gaussian import LogGaussianScheme


class Clock(NamedTuple):
    """The clock's steps are `scale` times `unit`. They are kept apart to save a pass."""

    unit: Real
    scale: Real

    @property
    def steps(self) -> Real:
        return self.scale * self.unit


class TimeChanged(LogGaussianScheme):
    """Log returns of drift·Δt + skew·G + volatility·√G·Z, where G is the clock's step."""

    family: ClassVar[type[ShapedDraws]]

    def __init__(
        self, spot: Real, durations: Real, law: tuple[Real, Real], motion: tuple[Real, Real, Real]
    ) -> None:
        """`law` is the clock's shapes and scale; `motion` is the drift, skew and volatility."""
        super().__init__(spot, durations)
        self.shapes, self.scale = law
        drift, self.skew, self.volatility = motion
        self.drifts = drift * durations
        self.trend = self.start + jet.running_total(self.drifts)

    @abstractmethod
    def log_density_of_unit(self, unit: Real) -> Real:
        """The log density of the clock's steps at unit scale, (steps, paths)."""

    def draw_mixing(self, source: Source, paths: int) -> ShapedDraws:
        return self.family.draw(source, jet.value_of(self.shapes), paths)

    def given(self, mixing: ShapedDraws) -> Clock:
        return Clock(mixing.at(self.shapes), self.scale)

    def step(self, given: Clock) -> tuple[Real, Real]:
        steps = given.steps
        return self.drifts + self.skew * steps, self.volatility * np.sqrt(steps)

    def levels(self, normals: Real, given: Clock) -> Real:
        # The same sum as in the base class, in the order that takes the fewest passes.
        unit, scale = given
        noise = (self.volatility * np.sqrt(scale)) * (np.sqrt(unit) * normals)
        return jet.running_total(noise + (self.skew * scale) * unit) + self.trend

    def log_density_given(self, given: Clock) -> Real:
        unit = given.unit * (given.scale / self.scale)
        return jet.total(self.log_density_of_unit(unit) - np.log(self.scale))
