"""The four delta sequences of Table 2 in Cui, Ding, Liu and Zhu, with their integrals."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Literal

import numpy as np
from scipy import special

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Real
from greekbench.core.component import SettingError
from greekbench.engine.tables import elementwise


@dataclass(frozen=True)
class DeltaSequence(ABC):
    """A function δ_ε, `pdf`, that tends to Dirac's delta as ε falls. `cdf` is its integral."""

    epsilon: float

    @property
    def reach(self) -> float:
        """Beyond this distance from 0, `cdf` is the plain step to within rounding."""
        return np.inf

    @property
    def support(self) -> float:
        """Beyond this distance from 0, `pdf` has too little mass to matter to a weighted mean."""
        return np.inf

    @property
    def width(self) -> float:
        """About how wide the peak is."""
        return self.epsilon

    def wrapped(self, x: Array) -> Array:
        """Where x falls in the central period, for a sequence that is periodic."""
        return x

    @abstractmethod
    def cdf(self, x: Array) -> Array: ...

    @abstractmethod
    def pdf(self, x: Array) -> Array: ...

    @abstractmethod
    def slope(self, x: Array) -> Array:
        """The derivative of `pdf`."""

    def step(self, h: Real) -> Real:
        """The smooth stand-in for 1{h ≥ 0}."""
        return _integral(h, sequence=self)


@jet.primitive
def _integral(h: Array, *, sequence: DeltaSequence) -> Iterator[Array]:
    if sequence.reach < np.inf:
        # Paths out of reach are moved so far that the step is exact there, and the peak is 0.
        h = np.where(np.abs(h) < sequence.reach, h, 5 * h)
    yield sequence.cdf(h)
    yield sequence.pdf(h)
    yield sequence.slope(h)


class Normal(DeltaSequence):
    """exp(−x²/4ε) / 2√(πε): the normal density of variance 2ε."""

    @property
    def sd(self) -> float:
        return (2 * self.epsilon) ** 0.5

    @property
    def reach(self) -> float:
        return 9 * self.sd

    @property
    def support(self) -> float:
        return 5.5 * self.sd  # leaves out 4e-8

    @property
    def width(self) -> float:
        return self.sd

    def cdf(self, x: Array) -> Array:
        return special.ndtr(x / self.sd)

    def pdf(self, x: Array) -> Array:
        return np.exp(x * x / (-4 * self.epsilon)) / (2 * (np.pi * self.epsilon) ** 0.5)

    def slope(self, x: Array) -> Array:
        return -x / (2 * self.epsilon) * self.pdf(x)


class Lorentzian(DeltaSequence):
    """ε / π(x² + ε²)"""

    def cdf(self, x: Array) -> Array:
        return 0.5 + np.arctan(x / self.epsilon) / np.pi

    def pdf(self, x: Array) -> Array:
        return self.epsilon / np.pi / (x * x + self.epsilon**2)

    def slope(self, x: Array) -> Array:
        return -2 * x / (x * x + self.epsilon**2) * self.pdf(x)


class Fourier(DeltaSequence):
    """sin(x/ε) / πx"""

    def cdf(self, x: Array) -> Array:
        return 0.5 + elementwise(_sine_integral, x / self.epsilon) / np.pi

    def pdf(self, x: Array) -> Array:
        return np.sinc(x / (np.pi * self.epsilon)) / (np.pi * self.epsilon)

    def slope(self, x: Array) -> Array:
        t = x / self.epsilon
        return -np.sign(t) * _spherical_j1(np.abs(t)) / (np.pi * self.epsilon**2)


class Trigonometric(DeltaSequence):
    """sin(ωx) / 2π sin(x/2) with ω = 1/ε + 1/2, on its central period |x| < π.

    Over the whole line it would put one more unit of mass at every multiple of 2π. It is computed
    as the Fourier sequence of frequency ω times the envelope (x/2) / sin(x/2).
    """

    @property
    def reach(self) -> float:
        return np.pi

    def wrapped(self, x: Array) -> Array:
        return (x + np.pi) % (2 * np.pi) - np.pi

    @property
    def _core(self) -> Fourier:
        return Fourier(1 / (1 / self.epsilon + 0.5))

    def cdf(self, x: Array) -> Array:
        inside = np.clip(x, -np.pi, np.pi)
        smooth = self._core.cdf(inside) + elementwise(
            _envelope_integral(1 / self._core.epsilon), np.abs(inside)
        ) * np.sign(x)
        return np.where(np.abs(x) < np.pi, smooth, x >= 0)

    def pdf(self, x: Array) -> Array:
        return self._core.pdf(x) * _envelope(x)

    def slope(self, x: Array) -> Array:
        half = np.minimum(np.abs(x), np.pi) / 2
        growth = np.sign(x) * _spherical_j1(half) * _envelope(x) / 2
        return (self._core.slope(x) + self._core.pdf(x) * growth) * _envelope(x)


def _sine_integral(x: Array) -> Array:
    return special.sici(x)[0]


_J1 = partial(special.spherical_jn, 1)


def _spherical_j1(x: Array) -> Array:
    return elementwise(_J1, x)


def _envelope(x: Array) -> Array:
    return (np.abs(x) < np.pi) / np.sinc(np.minimum(np.abs(x), np.pi) / (2 * np.pi))


@lru_cache(maxsize=64)
def _envelope_integral(frequency: float) -> Callable[[Array], Array]:
    """x ↦ ∫₀ˣ sin(ωu) r(u) du on [0, π], where r(u) = 1/2π sin(u/2) − 1/πu is smooth."""
    from scipy.interpolate import CubicSpline

    u = np.linspace(0, np.pi, 8193)
    r = np.concatenate([[0.0], (0.5 / np.sin(u[1:] / 2) - 1 / u[1:]) / np.pi])
    if frequency < 200:
        return CubicSpline(u, np.sin(frequency * u) * r).antiderivative()
    # Two integrations by parts leave an error of order ω⁻³.
    spline = CubicSpline(u[::16], r[::16])
    return lambda x: (
        (spline(x, 1) * np.sin(frequency * x) / frequency - spline(x) * np.cos(frequency * x))
        / frequency
    )


KernelName = Literal["normal", "lorentzian", "fourier", "trigonometric"]

SEQUENCES: dict[KernelName, Callable[[float], DeltaSequence]] = {
    "normal": Normal,
    "lorentzian": Lorentzian,
    "fourier": Fourier,
    "trigonometric": Trigonometric,
}


def require_epsilon(kernel: KernelName, epsilon: float | str) -> None:
    if kernel != "normal" and epsilon == "auto":
        raise SettingError("kernel", f"the {kernel} sequence needs an epsilon; auto is for normal")
