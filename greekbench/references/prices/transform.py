"""Laws from cumulant functions, by contour integration.

The Bromwich line is bent into a hyperbola and sampled evenly in its hyperbolic angle (Boyarchenko
and Levendorskii's sinh acceleration). On a bent contour the integrand decays exponentially even
if the transform hardly decays at all, as under variance gamma with T/ν small.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from greekbench.autodiff.number import Array
from greekbench.references.exact import NoReferenceError
from greekbench.references.prices.law import Mass

Cumulant = Callable[[Array], Array]

BENDS = (0.0, 0.4, -0.4, 0.1, -0.1)
FIRST_STEP = 1 / 8
SPAN = 40
REFINEMENTS = 11
#: The nodes of this many refinements are kept for the next strike.
KEPT = 4
NEGLIGIBLE = 1e-17


class Contour:
    """Integrates e^{K(s) − sx} r(s) / 2πi upwards through the real point `crossing`."""

    def __init__(self, cumulant: Cumulant, crossing: float, may_bend: bool) -> None:
        self._cumulant = cumulant
        self._crossing = crossing
        self._bends = BENDS if may_bend else BENDS[:1]
        self._nodes: dict[tuple[float, int, int], tuple[Array, Array, Array]] = {}

    def _terms(self, x: float, bend: float, level: int, span: int) -> tuple[Array, Array]:
        """The points that this level of refinement adds, and the integrand there but for r."""
        nodes = self._nodes.get((bend, level, span))
        if nodes is None:
            step = FIRST_STEP / 2**level
            t = np.arange(step, span, 2 * step) if level else np.arange(0, span, step)
            size = abs(self._crossing)
            s = self._crossing + size * (np.sin(bend) * (np.cosh(t) - 1) + 1j * np.sinh(t))
            ds = size * (np.sin(bend) * np.sinh(t) + 1j * np.cosh(t)) * np.where(t, 1.0, 0.5)
            nodes = s, ds / np.pi, self._cumulant(s)
            if level < KEPT:
                self._nodes[bend, level, span] = nodes
        s, ds, cumulant = nodes
        return s, np.exp(cumulant - s * x) * ds

    def _choose(self, x: float) -> tuple[float, int, float]:
        """The bend whose integrand dies soonest without first swelling, its span and leftover."""
        options = []
        for bend in self._bends:
            s, terms = self._terms(x, bend, 0, SPAN)
            sizes = np.abs(terms / s)
            alive = np.flatnonzero(~(sizes <= NEGLIGIBLE * sizes[0]))
            if len(alive) and sizes.max() <= 100 * sizes[0]:
                span = min(int(alive[-1] * FIRST_STEP) + 2, SPAN)
                options.append((span, sizes[-1], bend))
        if not options:
            raise NoReferenceError("the transform cannot be evaluated at these parameters")
        span, leftover, bend = min(options, key=lambda option: option[:2])
        return bend, span, SPAN * leftover

    def integrate(self, x: float, factors: Callable[[Array], Array]) -> tuple[Array, float]:
        """The integrals for the factors r, (factors, points), and their largest error."""
        with np.errstate(all="ignore"):
            bend, span, leftover = self._choose(x)
            sums: Array = np.zeros(1)
            previous, change = sums, np.inf
            for level in range(REFINEMENTS):
                s, terms = self._terms(x, bend, level, span)
                sums = sums + (terms * factors(s)).imag.sum(axis=-1)
                result = sums * FIRST_STEP / 2**level
                change, before = float(np.abs(result - previous).max()), change
                # The rule converges so fast that a change which has stopped shrinking is rounding.
                if level and (change < 1e-14 or before / 10 < change < 1e-9):
                    break
                # Nor is there any use in going on where the integrand only oscillates.
                if level >= KEPT + 2 and change > max(before / 4, 1e-6):
                    break
                previous = result
        if not change + leftover < 1e-4:
            raise NoReferenceError("the transform's integral does not converge at these parameters")
        return result, change + leftover


class LogTransformLaw:
    """A = e^Y, given the cumulant function of Y. It is finite for 0 ≤ Re s ≤ 1 in any model."""

    def __init__(self, cumulant: Cumulant, may_bend: bool) -> None:
        self._mean = float(np.exp(cumulant(np.array([1 + 0j]))[0].real))
        self._contour = Contour(cumulant, 0.5, may_bend)

    def whole(self) -> Mass:
        return Mass(1.0, self._mean)

    def below(self, level: float) -> Mass:
        if level <= 1e-30 * self._mean:
            return Mass(0.0, 0.0)
        (above, share), error = self._contour.integrate(
            np.log(level), lambda s: np.array([1 / s, 1 / (1 - s)])
        )
        return Mass(1 - above, level * share, error, level * error)


class TransformLaw:
    """A law above `floor`, given its own cumulant function, finite for −1/spread ≤ Re s ≤ 0."""

    def __init__(
        self, cumulant: Cumulant, size: float, spread: float, may_bend: bool, floor: float = -np.inf
    ) -> None:
        self._cumulant, self._spread, self._may_bend, self._floor = (
            cumulant,
            spread,
            may_bend,
            floor,
        )
        h = 1e-9 / size
        self._mean = float(cumulant(np.array([1j * h]))[0].imag / h)
        self._contours: dict[float, Contour] = {}

    def whole(self) -> Mass:
        return Mass(1.0, self._mean)

    def below(self, level: float) -> Mass:
        if level <= self._floor:
            return Mass(0.0, 0.0)
        # Crossing nearer to 0 for a high level keeps the integrand from swelling.
        width = self._spread * 2 ** np.ceil(np.log2(max((level - self._mean) / self._spread, 1)))
        if width not in self._contours:
            self._contours[width] = Contour(self._cumulant, -1 / width, self._may_bend)
        (probability, put), error = self._contours[width].integrate(
            level, lambda s: np.array([-1 / s, 1 / (s * s * width)])
        )
        return Mass(probability, level * probability - put * width, error, width * error)
