"""The simulation's own bias: that of time steps or of a table, apart from any estimator's.

Where the law of the simulated paths has a reference of its own, the bias is the difference of two
exact values. Elsewhere the quantity is estimated twice on common random numbers, by the scheme as
it is and by a finer one, and the difference is extrapolated by the scheme's weak order.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from greekbench.analysis.rarity import jump_size
from greekbench.core.quantity import Quantity
from greekbench.core.run import Run
from greekbench.engine.seeds import Seeds
from greekbench.engine.source import Source
from greekbench.estimators.base.estimator import Estimator
from greekbench.estimators.base.method import Construction, Method, Request
from greekbench.estimators.conditional import Conditional
from greekbench.estimators.df_ipa import DeltaFamilyIpa
from greekbench.estimators.finite_difference import FiniteDifference
from greekbench.estimators.pathwise import Pathwise
from greekbench.estimators.risk.delta_family import KernelRatio
from greekbench.estimators.risk.finite_difference import BumpedMeasure
from greekbench.estimators.smoothing.bandwidth import epsilon_of
from greekbench.experiment.grid.cell import Cell
from greekbench.problems.base import Goal
from greekbench.problems.pricing import Problem
from greekbench.problems.risk import RiskProblem
from greekbench.references.exact import NoReferenceError
from greekbench.references.truth import truth
from greekbench.schemes.base import Scheme, UnfitError
from greekbench.schemes.refinement import AS_SET, ApproximateScheme, Resolution, SteppedScheme

#: The paths of a measurement come in this many batches, whose spread gives its error.
BATCHES = 12
#: A measurement for a cell of `run` starts with this many paths. It may take ten times the cell's
#: own random numbers, within these limits.
FIRST_PATHS = 12_000
WORK = 1e8, 1e9
#: The finer scheme of a measurement has at most this many steps.
MOST_STEPS = 20_000
#: The sd of a kernel in a measurement, as a share of the price's.
BLUR = 0.3


class SchemeBias(NamedTuple):
    """`value` is NaN if the bias can be neither computed nor measured."""

    value: float
    error: float
    exact: bool
    scheme: Scheme

    @property
    def bound(self) -> float:
        """How large the bias may be."""
        return abs(self.value) + 2 * self.error if math.isfinite(self.value) else math.inf

    @property
    def source(self) -> str:
        if isinstance(self.scheme, ApproximateScheme):
            return self.scheme.approximation
        return "the model's scheme"

    def factor_for(self, size: float) -> float:
        """How many times finer the scheme must be for a bias of this size."""
        if not isinstance(self.scheme, ApproximateScheme) or not size:
            return math.inf
        factor = (abs(self.value) / size) ** (1 / self.scheme.weak_order)
        return max(factor, self.scheme.coarseness)

    def remedy(self, size: float) -> str:
        if isinstance(self.scheme, ApproximateScheme):
            return self.scheme.remedy(max(self.factor_for(size), 2))
        return "refine the scheme by the model's own settings"


def bias_in(cell: Cell, standard_error: float) -> SchemeBias | None:
    """Precisely enough to compare with the cell's standard error. None if its paths are exact."""
    problem: Any = cell.problem
    if isinstance(problem, Problem):
        problem = replace(problem, discounted=cell.setting("estimator.discounted"))
    design = cell.estimator.construction(cell.problem)
    if _is_exact(problem, design):
        return None
    work = 10.0 * cell.samples * cell.replications * design.width(problem)
    most = paths_within(np.clip(work, *WORK), problem, design)
    paths = min(FIRST_PATHS, most)
    while True:
        bias = scheme_bias(problem, design, cell.quantity, paths, cell.seed)
        if bias is None or bias.exact or math.isnan(bias.value) or paths > most / 2:
            return bias
        wanted = max(standard_error / 4, abs(bias.value) / 4)
        if not bias.error > wanted > 0:
            return bias
        # In powers of 2, so that cells with similar standard errors share a measurement.
        paths = min(paths * 2 ** math.ceil(2 * math.log2(bias.error / wanted)), most)


@lru_cache(maxsize=4096)
def _is_exact(problem: Any, design: Construction) -> bool:
    if isinstance(design.scheme(problem), ApproximateScheme):
        return False
    return bool(problem.model.as_simulated() == problem.model)


def paths_within(numbers: float, problem: Any, design: Construction) -> int:
    """How many paths a measurement can take for the work of so many random numbers."""
    finer = design.width(problem) * (_finer_by(problem, design) or 1)
    # Long paths come in small blocks, where the interpreter's own time counts.
    scheme = design.scheme(problem)
    cost = scheme.step_cost if isinstance(scheme, SteppedScheme) else 1
    return int(numbers / (finer * (cost + finer / 1000)))


@lru_cache(maxsize=256)
def _finer_by(problem: Any, design: Construction) -> int | None:
    """How much finer the second scheme is. None if it cannot be fine enough to extrapolate from.

    Two schemes that are both far from the limit can agree with each other, and be equally wrong.
    """
    scheme = design.scheme(problem)
    if not isinstance(scheme, SteppedScheme):
        return 8
    usual = 8 if scheme.width <= 128 else 4 if scheme.width <= 1024 else 2
    needed = max(usual, scheme.coarseness)
    if isinstance(problem, Problem) and needed * scheme.width <= MOST_STEPS:
        shift = _shift(problem, design, usual)
        needed = max(needed, (10 * shift) ** (1 / scheme.weak_order))
    return math.ceil(needed) if needed * scheme.width <= MOST_STEPS else None


def _shift(problem: Problem, design: Construction, factor: int) -> float:
    """How far the steps move the paths as a whole, against their spread or their way to the strike.

    With little noise, a small error in the drift can put every path on the wrong side of a step.
    """
    used, sides = problem.resolution.used, []
    schemes = [
        design.scheme(replace(problem, resolution=Resolution(used * k, used * factor)))
        for k in (1, factor)
    ]
    with np.errstate(all="ignore"):
        for scheme in schemes:
            draws = scheme.draw(Source(np.random.default_rng(0)), 128)
            sides.append(problem.terms(scheme.prices(scheme.state(draws))))
    coarse, fine = sides
    gaps = coarse.trigger - fine.trigger
    shift = max(abs(np.mean(gaps)) - 3 * np.std(gaps) / 128**0.5, 0.0)
    room = max(np.std(fine.trigger), np.median(fine.distance()))
    return float(shift / max(room, 1e-300))


@lru_cache(maxsize=4096)
def scheme_bias(
    problem: Any, design: Construction, quantity: Quantity, paths: int, seed: int
) -> SchemeBias | None:
    """None if the paths have the model's own law. `paths` and `seed` serve a measurement."""
    if _is_exact(problem, design):
        return None
    scheme = design.scheme(problem)
    try:
        ours = design.simulated_truth(problem, quantity)
        true = truth(replace(problem, resolution=AS_SET), quantity)
    except NoReferenceError:
        pass
    else:
        gap, error = ours.value - true.value, ours.error + true.error
        return SchemeBias(gap if abs(gap) > 2 * error else 0.0, error, True, scheme)
    if isinstance(scheme, ApproximateScheme):
        try:
            found = _measured(problem, design, quantity, paths, seed, scheme)
            return SchemeBias(*found, False, scheme)
        except UnfitError:
            pass
    return SchemeBias(math.nan, math.nan, False, scheme)


def _quietest(target: Goal[Any], scheme: Scheme) -> Method[Any]:
    """The method whose samples change least between two resolutions.

    A kernel or a finite difference blurs the payoff a little. It does so at both resolutions, so
    that changes the measured bias by a small share of itself.
    """
    problem, quantity, _ = target
    if isinstance(problem, RiskProblem):
        kernel = KernelRatio(epsilon=epsilon_of(BLUR * problem.scale("spot")))
        return BumpedMeasure() if kernel.refusal(target) else kernel
    methods: list[Estimator] = [Conditional(), Pathwise()]
    if quantity.wrt:
        move = (
            problem.scale("strike") / (len(problem.schedule) if problem.payoff.knock else 1) ** 0.5
        )
        methods.append(DeltaFamilyIpa(epsilon=epsilon_of(BLUR * move)))
    for method in methods:
        fits = quantity.order in (0, *method.orders) and not method.unfit(target, scheme)
        if fits and not method.caution(target, scheme):
            return method
    return FiniteDifference()


def _measured(
    problem: Any,
    design: Construction,
    quantity: Quantity,
    paths: int,
    seed: int,
    scheme: ApproximateScheme,
) -> tuple[float, float]:
    size = max(paths // BATCHES, 8)
    if isinstance(problem, RiskProblem):
        size = max(size, math.ceil(20 / problem.measure.rarity))
    target, factor = Goal(problem, quantity, size), _finer_by(problem, design)
    if factor is None:
        raise UnfitError("no scheme within reach is fine enough")
    method, used = _quietest(target, scheme), problem.resolution.used

    def estimates(resolution: Resolution) -> list[float]:
        moved = replace(problem, resolution=resolution)
        simulator, seeds = design.simulator(moved.sampled(), size), Seeds(seed, problem, -size)
        request, found = Request(moved, method, (quantity,)), []
        for batch in range(BATCHES):
            ((run,),) = simulator.replicate([request], seeds.streams(batch))
            if not isinstance(run, Run) or not math.isfinite(run.estimate):
                raise UnfitError(str(run))
            found.append(run.estimate)
        return found

    with threadpool_limits(1), np.errstate(all="ignore"):
        coarse, fine = (estimates(Resolution(used * k, used * factor)) for k in (1, factor))
    gap = Run.student(np.subtract(coarse, fine).tolist())
    # The finer scheme has a bias too. Half of what it would add at half the order counts as error.
    left, slower = (1 / (factor ** (scheme.weak_order / k) - 1) for k in (1, 2))
    # Until the weak order sets in, refining gains less than it promises.
    slower = max(slower, min(scheme.coarseness / factor, 1.0) / 2)
    doubt = abs(gap.estimate) * (slower - left) / 2
    # Where the payoff jumps, the two differ on few paths, and the sample may hold none of them.
    unseen = 0.0
    if isinstance(problem, Problem) and isinstance(method, Pathwise | FiniteDifference):
        weights = FiniteDifference().legs(target).values()
        unseen = jump_size(problem) * max(map(abs, weights)) / (size * BATCHES)
    elif isinstance(problem, RiskProblem) and not any(coarse) and not any(fine):
        raise UnfitError("the measure sits on an atom that the steps have made")
    return gap.estimate * (1 + left), math.hypot(gap.std_error * (1 + left), doubt, unseen)
