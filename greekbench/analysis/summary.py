"""The statistics of one cell, each with its Monte Carlo standard error."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from greekbench.analysis import rarity
from greekbench.analysis.expectation import expected_mean
from greekbench.analysis.scheme_bias import SchemeBias, bias_in
from greekbench.analysis.scores import score_error
from greekbench.autodiff.number import Array
from greekbench.core.run import Z_95, Run
from greekbench.core.significance import critical_value, skewed_critical_value
from greekbench.experiment.grid.cell import Cell
from greekbench.experiment.published.supplied_references import SuppliedReference
from greekbench.problems.pricing import Problem
from greekbench.references.exact import Exact, NoReferenceError
from greekbench.references.truth import truth
from greekbench.runner.execute import Runs

#: An expectation is given up if the runs are as far from it as they would be by this chance.
REFUTATION = 1e-8


class Measured(NamedTuple):
    value: float
    error: float | None = None


def _root(square: Measured) -> Measured:
    root = math.sqrt(square.value)
    return Measured(root, (square.error or 0.0) / (2 * root) if root else 0.0)


@dataclass(frozen=True)
class Summary:
    cell: Cell
    runs: Runs
    given: SuppliedReference | None = None

    @cached_property
    def truth(self) -> Exact | SuppliedReference | str:
        """The exact value of the quantity, or else the config's, or why there is none."""
        try:
            return truth(self.cell.problem, self.cell.quantity)
        except NoReferenceError as error:
            return self.given or str(error)

    @cached_property
    def simulation(self) -> SchemeBias | None:
        """The bias of the paths themselves; None if they have the model's own law."""
        return bias_in(self.cell, self.mean_se.value)

    @cached_property
    def declared(self) -> Exact | str:
        """What the estimator should average to, with a bound on the error, or why it is unknown."""
        return expected_mean(self.cell, self.truth, self.simulation)

    def allowance(self, level: float, unseen: bool = True) -> float:
        """How far from `declared` the mean may be, with this false-alarm rate.

        Samples that are all alike have no standard error. With `unseen` they get an allowance for
        the paths that none of them met.
        """
        assert not isinstance(self.declared, str)
        estimator, paths = self.cell.estimator, self.cell.samples * self.count
        z, variance = critical_value(level), self.within.value
        if not self._has_kurtosis:
            # The variance rests on few scramblings or batches, or on large-sample theory.
            few = self.count > 1 or estimator.sampler == "sobol"
            freedom = max(self.count * estimator.scrambles - 1, 1) if few else 30
            z, variance = (
                -float(special.stdtrit(freedom, level / 2)),
                max(variance, self.variance.value),
            )
        noise = skewed_critical_value(z, self.kurtosis, paths) * math.sqrt(variance / self.count)
        noise += estimator.slack(self.cell.target) * math.sqrt(self.within.value)
        if unseen and self.is_constant and not rarity.is_noiseless(self.cell):
            noise += -math.log(level) / paths * self._largest_sample()
        return noise + self.declared.error + 1e-9 * abs(self.declared.value) + 1e-13

    def _largest_sample(self) -> float:
        """Of the paths that were not met. A method that gave only zeros may have missed anything."""
        problem, value = self.cell.problem, abs(float(self.runs.estimate[0]))
        if value < 1e-100 or not isinstance(problem, Problem):
            return math.inf
        far = rarity.jumps_are_scarce(problem, self.cell.samples * self.count)
        return max(value, rarity.sample_size(self.cell.target, far))

    @cached_property
    def is_refuted(self) -> bool:
        """Whether the runs leave no doubt that they do not average to `declared`."""
        if isinstance(self.declared, str):
            return False
        return bool(abs(self.centres.mean() - self.declared.value) > self.allowance(REFUTATION))

    @property
    def limit(self) -> Exact | str:
        """`declared`, unless the runs refute it."""
        return "the runs contradict the method's expectation" if self.is_refuted else self.declared

    @property
    def expectation(self) -> Exact | str:
        """`limit`, with the bound widened by the estimator's slack."""
        if isinstance(self.limit, str):
            return self.limit
        slack = self.cell.estimator.slack(self.cell.target) * math.sqrt(self.within.value)
        return Exact(self.limit.value, self.limit.error + slack)

    @cached_property
    def centres(self) -> Array:
        """Of the runs' intervals: their estimates, corrected for bias under `epsilon: auto`."""
        if self.chosen_epsilon is None:
            return self.runs.estimate
        return (self.runs.low + self.runs.high) / 2

    @property
    def is_exact(self) -> bool:
        """Whether every run equals the reference as closely as that can be computed."""
        if not isinstance(self.truth, Exact) or not self.truth.value:
            return False
        (value, error), runs = self.truth, self.runs
        steady = np.nan_to_num(runs.std_error).max() + np.ptp(runs.estimate) < 1e-10 * abs(value)
        gap = np.abs(runs.estimate - value).max()
        return bool(steady and gap < np.clip(10 * error, 1e-10 * abs(value), 1e-6 * abs(value)))

    @property
    def has_own_errors(self) -> bool:
        """False for runs of one Sobol scrambling, whose error shows only between them."""
        return not np.isnan(self.runs.std_error).any()

    @property
    def count(self) -> int:
        return len(self.runs.estimate)

    @property
    def _has_kurtosis(self) -> bool:
        """Whether the runs are plain means of independent samples."""
        return self.has_own_errors and not np.isnan(self.runs.kurtosis).all()

    @cached_property
    def kurtosis(self) -> float:
        """Of one sample, pooled over the runs; 3 where it is unknown."""
        variances = self.runs.std_error**2
        if not variances.any() or not self._has_kurtosis:
            return 3.0
        relative = variances / variances.mean()
        return float(np.mean(np.nan_to_num(self.runs.kurtosis, nan=3.0) * relative**2))

    @cached_property
    def within(self) -> Measured:
        """The variance of one run's estimate, from within the runs if they can tell."""
        if not self.has_own_errors:
            return self.variance
        variance = float(np.mean(self.runs.std_error**2))
        samples = self.cell.samples
        relative = max(self.kurtosis - (samples - 3) / (samples - 1), 0.0) / (samples * self.count)
        if not self._has_kurtosis and variance:
            # The runs are no plain means, so the error is taken from how their variances differ.
            spread = (
                np.var(self.runs.std_error**2, ddof=1) / variance**2 if self.count > 1 else 2 / 7
            )
            relative = spread / self.count
        return Measured(variance, variance * math.sqrt(relative))

    @property
    def freedom(self) -> float:
        """The degrees of freedom of the χ² law that the variance between runs follows."""
        excess = max(self.kurtosis - 3, 0.0) / self.cell.samples
        if not self._has_kurtosis and np.ptp(self.runs.estimate):
            scores = (self.runs.estimate - self.runs.estimate.mean()) / self.runs.estimate.std()
            excess = max(float(np.mean(scores**4)) - 3, 0.0)
        return 2 / (2 / (self.count - 1) + excess / self.count)

    @property
    def is_constant(self) -> bool:
        """Whether every sample was the same, but for rounding."""
        return bool(self.within.value <= (1e-15 * self.runs.estimate[0]) ** 2)

    @property
    def uninformative(self) -> bool:
        """Whether every sample was 0, or was the same and not known to be the right value."""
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
        """One of `STATISTICS`; None where it does not apply."""
        return getattr(self, name)

    def sharpest(self, name: str) -> Measured | None:
        """What the statistic would be over endless runs, as precisely as these runs can tell.

        Spreads come from all the samples rather than from the runs' means, and the bias within an
        RMSE is the exact one if that is known. `check` tests both against the runs.
        """
        if self.chosen_epsilon:
            return self.statistic(name)
        if name in ("variance", "sd"):
            return self.within if name == "variance" else _root(self.within)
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
        return _root(Measured(bias**2 + self.within.value, error))

    @property
    def reference(self) -> Measured | None:
        if isinstance(self.truth, str):
            return None
        value, error = self.truth.value, self.truth.error
        # A numerical error is shown once it could reach the seven digits that are printed.
        shown = error > 1e-6 * abs(value) and (error > 1e-9 or not value)
        return Measured(value, error if shown else None)

    @property
    def variance(self) -> Measured:
        if self.count == 1:
            return self.within
        variance = float(np.var(self.runs.estimate, ddof=1))
        return Measured(variance, variance * math.sqrt(2 / self.freedom))

    @property
    def sample_variance(self) -> Measured:
        variance, error = self.within
        return Measured(variance * self.cell.samples, (error or 0.0) * self.cell.samples)

    @property
    def sd(self) -> Measured:
        return _root(self.variance)

    @property
    def mean_se(self) -> Measured:
        sd, error = self.sd
        return Measured(sd / math.sqrt(self.count), (error or 0.0) / math.sqrt(self.count))

    @property
    def mean(self) -> Measured:
        return Measured(float(np.mean(self.runs.estimate)), self.mean_se.value)

    @property
    def bias(self) -> Measured | None:
        if self.reference is None:
            return None
        return Measured(
            self.mean.value - self.reference.value,
            math.hypot(self.mean_se.value, self.reference.error or 0.0),
        )

    @property
    def scheme_bias(self) -> Measured | None:
        """The part of the bias that time steps or a table cause."""
        if self.simulation is None:
            return Measured(0.0)
        value, error, exact, _ = self.simulation
        if math.isnan(value):
            return None
        return Measured(float(f"{value:.4g}")) if exact else Measured(value, error)

    @property
    def estimator_bias(self) -> Measured | None:
        """The rest of the bias."""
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
        if self.count == 1:
            return Measured(math.sqrt(squares[0]), self.sd.value)
        error = np.std(squares, ddof=1) / math.sqrt(self.count)
        return _root(Measured(float(np.mean(squares)), float(error)))

    @property
    def coverage(self) -> Measured | None:
        if self.reference is None or not self.has_own_errors:
            return None
        # An interval of no width still covers a reference that it equals within rounding.
        value = self.reference.value
        doubt = 1e-12 * abs(value) + (10 * self.truth.error if isinstance(self.truth, Exact) else 0)
        doubt *= self.is_constant or self.is_exact
        hits = int(np.sum((self.runs.low - doubt <= value) & (value <= self.runs.high + doubt)))
        # Agresti and Coull's share keeps the error above zero when every interval covers.
        share = (hits + 2) / (self.count + 4)
        return Measured(hits / self.count, math.sqrt(share * (1 - share) / (self.count + 4)))

    @property
    def half_width(self) -> Measured:
        """Of an interval that holds 95% of the runs."""
        return Measured(Z_95 * self.sd.value, Z_95 * (self.sd.error or 0.0))

    @property
    def exact_bias(self) -> Measured | None:
        if self.reference is None or isinstance(self.limit, str) or self.chosen_epsilon:
            return None
        if self.simulation and not self.simulation.exact and not self.simulation.scheme.distortion:
            return None
        bias = self.limit.value - self.reference.value
        return Measured(0.0 if abs(bias) <= self.limit.error else float(f"{bias:.4g}"))

    @property
    def chosen_epsilon(self) -> Measured | None:
        """The geometric mean of the runs' choices under `epsilon: auto`."""
        logs = np.log(self.runs.epsilon)
        if np.isnan(logs).any():
            return None
        typical = math.exp(logs.mean())
        return Measured(
            typical,
            typical * float(logs.std(ddof=1)) / math.sqrt(self.count) if self.count > 1 else None,
        )

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval from all the runs, corrected for bias where the runs' own are."""
        if self.count == 1:
            return float(self.runs.low[0]), float(self.runs.high[0])
        pooled = Run.student(self.centres.tolist())
        return pooled.low, pooled.high

    @property
    def seconds(self) -> Measured:
        return Measured(float(np.mean(self.runs.seconds)))

    @cached_property
    def score_error(self) -> Measured | None:
        error = score_error(self.cell)
        return None if error is None else Measured(float(f"{round(error, 6):.3g}"))
