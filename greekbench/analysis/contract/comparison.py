"""What one comparison of an estimate with an independent value shows."""

from __future__ import annotations

import math
from typing import NamedTuple

from scipy import special

from greekbench.core.run import Run
from greekbench.core.significance import critical_value, skewed_critical_value

#: The false-alarm rate of one comparison. A whole matrix makes some ten thousand.
LEVEL = 1e-8
#: A comparison is conclusive if it rules out an error of this share of the value.
TENTH = 0.1
#: A value below this share of the quantity's natural size is a true zero.
ZERO = 1e-6


class Yardstick(NamedTuple):
    """What an estimator's mean should be."""

    name: str
    value: float
    #: The bound on its error.
    spread: float
    #: The natural size of the quantity: the price over the scales of the parameters.
    size: float
    #: Whether the estimator's mean is this value itself, and not only close to it.
    exact: bool
    #: False if the estimator has a bias, perhaps a large one, that could not be computed here.
    binding: bool = True

    @property
    def is_zero(self) -> bool:
        return abs(self.value) <= ZERO * self.size and self.spread <= 1000 * ZERO * self.size

    @property
    def measure(self) -> float:
        """What errors are measured by: the least that the value can be, unless it is a true zero."""
        return TENTH * self.size if self.is_zero else max(abs(self.value) - self.spread, 0.0)

    def leeway(self, share: float) -> float:
        """A bias of this share of the value, or of the natural size where the value is small."""
        return share * max(abs(self.value), self.size)


class MeanTest(NamedTuple):
    target: Yardstick
    #: The estimated error of the estimator's mean, and the bound on the noise in that.
    gap: float
    noise: float
    #: A bias that is no fault.
    leeway: float
    description: str

    @property
    def refutes(self) -> bool:
        rounding = 1e-6 * abs(self.target.value) + 1e-9 * max(self.target.size, 1.0)
        return not abs(self.gap) <= self.noise + self.leeway + rounding

    @property
    def allowance(self) -> float:
        return self.noise / self.target.measure if self.target.measure else math.inf

    @property
    def confirms(self) -> bool:
        """Whether every error that the data leave open is below a tenth of the value."""
        return abs(self.gap) + self.noise < TENTH * self.target.measure


def noise_of(run: Run, samples: int, scrambles: int = 0) -> float:
    """The bound on a run's error at `LEVEL`. The error of a Sobol run rests on its scramblings."""
    if scrambles:
        return -float(special.stdtrit(scrambles - 1, LEVEL / 2)) * run.std_error
    kurtosis = 1.0 if math.isnan(run.kurtosis) else run.kurtosis
    return skewed_critical_value(critical_value(LEVEL), kurtosis, samples) * run.std_error
