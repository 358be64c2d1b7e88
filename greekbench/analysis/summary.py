"""Compare the runs of one cell with the true value: bias, RMSE and coverage.

Two exact values are kept apart. `truth` is the value of the quantity, from which bias and RMSE are
measured. `declared` is the estimator's expectation, which differs from `truth` by the bias of
smoothing, finite differences or time steps. The runs are tested against the second, in
`mean_check`, so a biased estimator that is correctly implemented passes.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from greekbench.analysis import rarity
from greekbench.analysis.expectation import expected_mean, is_unbiased
from greekbench.analysis.levels import LevelTable, level_table
from greekbench.analysis.mean_check import refutes
from greekbench.analysis.measured import Measured, square_root
from greekbench.analysis.run_statistics import RunStatistics
from greekbench.analysis.scheme_bias import SchemeBias, bias_in
from greekbench.analysis.scores import score_error
from greekbench.experiment.published.supplied_references import SuppliedReference
from greekbench.references.biases.bound import bound_of
from greekbench.references.exact import Exact, NoReferenceError
from greekbench.references.truth import truth
from greekbench.runner.derived import remembered


@dataclass(frozen=True)
class Summary(RunStatistics):
    """Every statistic that a table can show for one cell.

    Those that need no reference value are inherited. A statistic is None where it does not apply.
    An exact value that is unknown is replaced by a string that says why.
    """

    #: The value under the config's `reference:`, if it has one for this cell.
    supplied: SuppliedReference | None = None

    @cached_property
    def truth(self) -> Exact | SuppliedReference | str:
        """The quantity's exact value, or else the config's reference, or why there is none."""
        try:
            return Exact(*remembered(truth, self.cell.problem, self.cell.quantity))
        except NoReferenceError as error:
            return self.supplied or str(error)

    @cached_property
    def simulation(self) -> SchemeBias | None:
        """The bias from simulating the paths approximately; None if they are simulated exactly."""
        return bias_in(self.cell, self.mean_se.value)

    @cached_property
    def declared(self) -> Exact | str:
        """The estimator's expectation in theory, with an error bound, or why it is unknown."""
        return expected_mean(self.cell, self.truth, self.simulation)

    @cached_property
    def is_refuted(self) -> bool:
        """Whether the runs show beyond doubt that their expectation is not `declared`."""
        return not isinstance(self.declared, str) and refutes(self, self.declared)

    @property
    def limit(self) -> Exact | str:
        """What the mean of the runs converges to: `declared`, unless the runs refute that."""
        return "the runs contradict the method's expectation" if self.is_refuted else self.declared

    @property
    def expectation(self) -> Exact | str:
        """`limit`, with its error bound widened by the estimator's slack.

        The slack is above 0 where `limit` holds only as M grows large.
        """
        if isinstance(self.limit, str):
            return self.limit
        slack = self.cell.estimator.slack(self.cell.target) * math.sqrt(self.within.value)
        return Exact(self.limit.value, self.limit.error + slack)

    @property
    def is_exact(self) -> bool:
        """Whether the estimator has no error here: each run equals `truth` to its precision."""
        if not isinstance(self.truth, Exact) or not self.truth.value:
            return False
        (value, error), runs = self.truth, self.runs
        steady = np.nan_to_num(runs.std_error).max() + np.ptp(runs.estimate) < 1e-10 * abs(value)
        gap = np.abs(runs.estimate - value).max()
        return bool(steady and gap < np.clip(10 * error, 1e-10 * abs(value), 1e-6 * abs(value)))

    @property
    def is_unresolved(self) -> bool:
        """Whether `truth` is only a bound around 0, and every run is within it."""
        if not isinstance(self.truth, Exact) or self.truth.value or self.uninformative:
            return False
        return bool(np.abs(self.runs.estimate).max() < self.truth.error)

    @property
    def uninformative(self) -> bool:
        """Whether the samples were all equal, perhaps only because a rare event never occurred.

        Their standard error of 0 then means nothing. Equal samples are trusted if the method has no
        noise by design, or if they equal a known expectation other than 0.
        """
        value = self.runs.estimate[0]
        if not self.is_constant or rarity.is_noiseless(self.cell):
            return False
        exact = self.declared
        return (
            not value
            or isinstance(exact, str)
            or abs(exact.value - value) > exact.error + 1e-14 * abs(value)
        )

    def statistic(self, name: str) -> Measured | None:
        """The statistic with this name in `layout.STATISTICS`; None where it does not apply."""
        return getattr(self, name)

    def sharpest(self, name: str) -> Measured | None:
        """The most precise estimate of what the statistic would be over infinitely many runs.

        It differs from `statistic` in two ways: variances come from within the runs, and the bias
        in an RMSE is the exact one if that is known. `check` tests both against the runs.
        """
        if self.chosen_epsilon:
            return self.statistic(name)
        if name in ("variance", "sd"):
            return self.within if name == "variance" else square_root(self.within)
        if self.reference is None and name in ("bias", "rmse"):
            return None
        mean = Measured(self.mean.value, math.sqrt(self.within.value / self.count))
        if name not in ("mean", "bias", "rmse") or self.reference is None:
            return mean if name == "mean" else self.statistic(name)
        if name != "rmse":
            return mean._replace(value=mean.value - self.reference.value * (name == "bias"))
        value, error = mean if isinstance(self.limit, str) else self.limit
        bias = abs(value - self.reference.value)
        error = math.hypot(self.within.error or 0.0, (error or 0.0) * (2 * bias + (error or 0.0)))
        return square_root(Measured(bias**2 + self.within.value, error))

    @property
    def reference(self) -> Measured | None:
        """The value of `truth`, as a statistic for tables."""
        if isinstance(self.truth, str):
            return None
        value, error = self.truth.value, self.truth.error
        # A numerical error is shown once it could reach the seven digits that are printed.
        shown = error > 1e-6 * abs(value) and (error > 1e-9 or not value)
        return Measured(value, error if shown else None)

    @property
    def bias(self) -> Measured | None:
        if self.reference is None:
            return None
        return Measured(
            self.mean.value - self.reference.value,
            math.hypot(self.mean_se.value, self.reference.error or 0.0),
        )

    @property
    def exact_bias(self) -> Measured | None:
        """The bias in theory, `limit` − `reference`; None unless both are known without noise."""
        if self.reference is None or isinstance(self.limit, str) or self.chosen_epsilon:
            return None
        if self.simulation and not self.simulation.exact and not self.simulation.scheme.distortion:
            return None
        bias = self.limit.value - self.reference.value
        return Measured(0.0 if abs(bias) <= self.limit.error else float(f"{bias:.4g}"))

    @property
    def scheme_bias(self) -> Measured | None:
        """The part of the bias that comes from time steps or from a tabulated distribution."""
        if self.simulation is None:
            return Measured(0.0)
        value, error, exact, _ = self.simulation
        if math.isnan(value):
            return None
        return Measured(float(f"{value:.4g}")) if exact else Measured(value, error)

    @property
    def estimator_bias(self) -> Measured | None:
        """The part of the bias that is the estimator's own: `bias` − `scheme_bias`."""
        whole, scheme = self.bias, self.scheme_bias
        if whole is None or scheme is None:
            return None
        error = math.hypot(whole.error or 0.0, scheme.error or 0.0)
        return Measured(whole.value - (self.simulation.value if self.simulation else 0.0), error)

    @property
    def rmse(self) -> Measured | None:
        if self.reference is None:
            return None
        squares = (self.runs.estimate - self.reference.value) ** 2
        root, noise = math.sqrt(np.mean(squares)), self.sd.value
        if self.count > 1:
            error = float(np.std(squares, ddof=1)) / math.sqrt(self.count)
            noise = error / (2 * root) if root else 0.0
        # The most that the RMSE would grow if the reference were off by its own error.
        doubt, bias = self.reference.error or 0.0, abs(self.mean.value - self.reference.value)
        growth = math.hypot(root, math.sqrt(doubt * (2 * bias + doubt))) - root
        return Measured(root, math.hypot(noise, growth))

    @property
    def coverage(self) -> Measured | None:
        """The share of the runs whose 95% confidence interval holds the reference."""
        if self.reference is None or not self.has_own_errors:
            return None
        # An interval of no width still covers a reference that it equals within rounding.
        value = self.reference.value
        doubt = 1e-12 * abs(value) + (10 * self.truth.error if isinstance(self.truth, Exact) else 0)
        doubt *= self.is_constant or self.is_exact
        hits = int(np.sum((self.runs.low - doubt <= value) & (value <= self.runs.high + doubt)))
        # The Agresti-Coull adjustment keeps the standard error above 0 when every interval covers.
        share = (hits + 2) / (self.count + 4)
        return Measured(hits / self.count, math.sqrt(share * (1 - share) / (self.count + 4)))

    @cached_property
    def score_error(self) -> Measured | None:
        """The relative RMS error of the score function that the estimator uses, if it has one."""
        error = score_error(self.cell)
        return None if error is None else Measured(float(f"{round(error, 6):.3g}"))

    @property
    def step_bias(self) -> Measured | None:
        """The bias of the time steps, from whichever of two measurements is sharper.

        One is `scheme_bias`. The other, for a method without a bias of its own, is `bias`.
        """
        found = [self.scheme_bias, self.bias if is_unbiased(self.cell) else None]
        return min(filter(None, found), key=lambda x: x.error or 0.0, default=None)

    @property
    def step_error(self) -> Measured | None:
        return self.step_bias and self.step_bias._replace(value=abs(self.step_bias.value))

    @cached_property
    def levels(self) -> LevelTable | None:
        return level_table(self.cell)

    @property
    def mean_rate(self) -> Measured | None:
        return self.levels.mean_rate if self.levels else None

    @property
    def variance_rate(self) -> Measured | None:
        return self.levels.variance_rate if self.levels else None

    @cached_property
    def _bound(self) -> list[Measured]:
        """The terms of the bound on DF-IPA's bias; empty where that does not apply."""
        try:
            terms = bound_of(self.cell.estimator, self.cell.target)
        except NoReferenceError:
            return []
        return [Measured(v, e) if e > 1e-4 * v else Measured(float(f"{v:.4g}")) for v, e in terms]

    @property
    def kernel_term(self) -> Measured | None:
        return self._bound[0] if self._bound else None

    @property
    def band_term(self) -> Measured | None:
        return self._bound[1] if self._bound else None

    @property
    def tail_term(self) -> Measured | None:
        return self._bound[2] if self._bound else None

    @property
    def bound_share(self) -> Measured | None:
        """The size of `exact_bias` over the sum of the three terms."""
        total, bias = sum(term.value for term in self._bound), self.exact_bias
        if not total or bias is None:
            return None
        share, error = abs(bias.value) / total, sum(term.error or 0.0 for term in self._bound)
        return (
            Measured(share, share * error / total)
            if error > 1e-3 * total
            else Measured(float(f"{share:.3g}"))
        )
