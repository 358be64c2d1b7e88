"""Estimate a quantity to a tolerance: a pilot picks the method, and fresh samples give the number.

The samples come in rounds of independent runs, each round larger than the last, until the
interval for one round is narrow enough. Only that round is reported. It aims below the tolerance,
so that stopping on a lucky variance is rare.

Two errors are not in the samples' spread, and are added to the interval: the bias of time steps or
a table, which is first refined to a third of the tolerance, and what paths too rare to have been
drawn could contribute.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from greekbench.analysis import rarity
from greekbench.analysis.estimation.refinement import refine, without_steps
from greekbench.analysis.scheme_bias import SchemeBias
from greekbench.core.component import is_built_in
from greekbench.core.run import Run
from greekbench.engine.seeds import digest
from greekbench.estimators.base.method import Method
from greekbench.estimators.conditional import Conditional
from greekbench.estimators.likelihood_ratio import LikelihoodRatio
from greekbench.estimators.pathwise import Pathwise
from greekbench.experiment.grid.cell import Cell
from greekbench.experiment.grid.suitability import sound_estimators
from greekbench.experiment.load import Question
from greekbench.experiment.reading.errors import ConfigError, Place
from greekbench.problems.base import Goal
from greekbench.problems.pricing import Problem
from greekbench.problems.risk import RiskProblem
from greekbench.references.exact import NoReferenceError
from greekbench.references.truth import truth
from greekbench.runner.errors import RunnerError
from greekbench.runner.execute import single_runs

#: The runs in a round. A bias that fades within a run would stand out in the mean of many.
RUNS = {"none": 24, "fading": 3}
PILOT_SAMPLES = 2**10
MAX_SAMPLES = 2**32
AIM = 0.7
SECOND_OPINION_SECONDS = 5
#: The share of the tolerance that the simulation's own bias may take.
BIAS_SHARE = 1 / 3


class Estimate(NamedTuple):
    question: Question
    estimator: Method[Any]
    value: float
    half_width: float  # with the bound on the scheme's bias
    samples: int
    seconds: float
    #: Of the scheme that was used, after refining it. None if its paths are exact.
    bias: SchemeBias | None
    #: Why the tolerance was not met, if it was not.
    shortfall: str | None

    @property
    def met(self) -> bool:
        return self.shortfall is None


class Round(NamedTuple):
    estimator: Method[Any]
    size: int  # of one run
    runs: int
    value: float
    half_width: float  # infinite if the runs say nothing
    cost: float  # in CPU seconds
    #: How many samples in effect carry the variance, up to the number that is enough.
    carriers: float = 0.0


def candidates(question: Question) -> tuple[list[Method[Any]], int]:
    """The unbiased methods with each sampler, or else those whose bias fades; and a pilot M."""
    for size in (PILOT_SAMPLES * 4**k for k in range(8)):
        target = Goal(without_steps(question.problem), question.quantity, size)
        sound = _vouched_for(sound_estimators(target))
        if isinstance(target.problem, Problem) and not question.quantity.wrt:
            # For a price, the other built-in methods are all the plain mean that `pathwise` is.
            sound = [
                e for e in sound if isinstance(e, Pathwise | Conditional) or not is_built_in(e)
            ]
        if unbiased := [e for e in sound if e.bias(target) == "none"]:
            return [
                e.model_copy(update={"sampler": s}) for e in unbiased for s in ("sobol", "pseudo")
            ], size
        if fading := [e for e in sound if e.bias(target) == "fading"]:
            return fading, size
    cause = (
        "no method gives it without a bias or with a standard error that can be trusted; try run"
    )
    raise ConfigError(Place(question.quantity.name), cause)


def _vouched_for(estimators: list[Method[Any]]) -> list[Method[Any]]:
    """A plug-in that says nothing of its bias is not taken to have none, unless nothing else fits."""
    vouched = [
        estimator
        for estimator in estimators
        if is_built_in(estimator) or "bias" in vars(type(estimator))
    ]
    return vouched or estimators


def _round(
    question: Question, estimator: Method[Any], size: int, stage: int, jobs: int | None
) -> Round:
    """Stage 0 is the pilot. Each stage has a seed of its own."""
    seed = int.from_bytes(digest([question.seed, "estimate", stage])[:8])
    bias = estimator.bias(Goal(question.problem, question.quantity, size))
    count = RUNS[bias]
    cell = Cell(question.problem, estimator, question.quantity, size, count, seed, "")
    runs = [run for run in single_runs([cell], jobs)[cell] if isinstance(run, Run)]
    if len(runs) < count:
        return Round(estimator, size, count, math.nan, math.inf, 0.0)
    pooled = Run.student([run.centre for run in runs])
    # The runs' own errors rest on far more samples than their spread does.
    within = np.nan_to_num(
        np.sqrt(np.mean([(run.high - run.low) ** 2 / 4 for run in runs]) / count)
    )
    half_width = max(pooled.high - pooled.estimate if bias == "none" else 0.0, float(within))
    cost = count * float(np.median([run.seconds for run in runs]))
    found = Round(estimator, size, count, pooled.estimate, half_width, cost, rarity.ENOUGH)
    return _with_rare_paths(found, cell, runs)


def _with_rare_paths(found: Round, cell: Cell, runs: list[Run]) -> Round:
    """Widen the interval if too few samples carry the variance for it to be trusted."""
    problem, paths, rounding = cell.problem, found.size * found.runs, 1e-12 * abs(found.value)
    constant = found.half_width <= rounding + 1e-100
    if constant and rarity.is_noiseless(cell):
        return found._replace(half_width=rounding)
    if not isinstance(problem, Problem):
        assert isinstance(problem, RiskProblem)
        # A derivative that is the same on every path, as in a shift, is known but for rarer paths.
        size = abs(found.value) or math.inf
        unseen = 3 * size / (paths * problem.measure.rarity)
        return found._replace(half_width=unseen, carriers=0.0) if constant else found
    carriers = 0.0 if constant else float(np.nansum([found.size / run.kurtosis for run in runs]))
    if carriers >= rarity.ENOUGH and not rarity.jumps_are_scarce(problem, paths):
        return found
    unseen = 3 / paths * max(rarity.sample_size(cell.target), abs(found.value))
    # If many paths cross the step and few samples show it, those few are of no ordinary size.
    narrow = cell.quantity.order > problem.continuous and carriers < rarity.ENOUGH / 4
    if narrow and rarity.step_is_crossed(problem):
        unseen = math.inf
    return found._replace(
        half_width=2 * found.half_width + unseen, carriers=min(carriers, rarity.ENOUGH)
    )


def _growth(last: Round, tolerance: float) -> float:
    """How many times larger a round must be. Sobol points gain more than the square root."""
    exponent = 1.5 if last.estimator.sampler == "sobol" else 2.0
    return min(last.half_width / (AIM * tolerance), 1e100) ** exponent


def estimate(
    question: Question, tolerance: float, seconds: float, jobs: int | None = None
) -> Estimate:
    start = time.perf_counter()

    def left() -> float:
        return seconds - (time.perf_counter() - start)

    methods, size = candidates(question)
    asked, question = question, question._replace(problem=without_steps(question.problem))
    pilots: list[Round] = []
    for estimator in methods:
        if not pilots or left() > 2 * seconds / 3:
            pilots.append(_round(question, estimator, size, 0, 1))
    usable = [pilot for pilot in pilots if pilot.cost] or pilots
    # A pilot that saw next to nothing forecasts too little, so its cost is scaled by what it lacks.
    last = min(
        usable,
        key=lambda pilot: (
            pilot.cost
            * max(_growth(pilot, tolerance), 1)
            * (rarity.ENOUGH + 1)
            / (pilot.carriers + 1)
        ),
    )

    design, allowed = last.estimator.construction(question.problem), BIAS_SHARE * tolerance
    problem, bias = refine(
        question.problem,
        design,
        question.quantity,
        allowed,
        question.seed,
        left() / 2,
        lambda times: times * last.cost < left() / 3,
    )
    pace = max(last.cost, 1e-3) * design.width(problem) / design.width(question.problem)
    bound = bias.bound if bias and math.isfinite(bias.bound) else 0.0
    last = _sampled(
        question._replace(problem=problem), last, pace, tolerance - min(bound, allowed), left, jobs
    )

    shortfall = None
    if bias and not math.isfinite(bias.bound):
        shortfall = f"the bias from {bias.source} can be neither computed nor measured"
    elif bias and bound > allowed:
        shortfall = (
            f"the bias from {bias.source} may be {bound:.2g}, over a third of the tolerance, at the "
            "limit of time or of refinement. Raise --max-seconds or --tolerance"
        )
    elif not last.half_width + bound <= tolerance:
        reached = f"the half-width is {last.half_width + bound:.2g}"
        shortfall = (
            f"{reached if math.isfinite(last.half_width) else 'too few samples were informative'} "
            "at the limit of time or memory. Raise --max-seconds or --tolerance"
        )
    elif isinstance(problem, Problem) and question.quantity.wrt and not problem.payoff.is_standard:
        shortfall = _second_opinion(question._replace(problem=problem), last, tolerance, left, jobs)
    return Estimate(
        asked,
        last.estimator,
        last.value,
        last.half_width + bound,
        last.size * last.runs,
        seconds - left(),
        bias,
        shortfall,
    )


def _sampled(
    question: Question,
    last: Round,
    pace: float,
    tolerance: float,
    left: Callable[[], float],
    jobs: int | None,
) -> Round:
    """Rounds that grow from the pilot `last`, which would take `pace` seconds on this problem."""
    for stage in range(1, 100):
        # No leap of more than 16 times, so that a wrong forecast wastes little.
        growth = min(max(_growth(last, tolerance), 1 if stage == 1 else 2), 16)
        affordable = math.floor(math.log2(max(0.8 * left() / pace, 1)))
        doublings = min(
            math.ceil(math.log2(growth)), affordable, int(math.log2(MAX_SAMPLES / last.size))
        )
        if stage > 1 and doublings < 1:
            break
        before = time.perf_counter()
        try:
            last = _round(question, last.estimator, last.size * 2**doublings, stage, jobs)
        except RunnerError:
            # The pilot's paths were not refined, so its interval cannot stand in.
            return last._replace(half_width=math.inf) if stage == 1 else last
        pace = time.perf_counter() - before
        if last.half_width <= tolerance:
            break
    return last


def _second_opinion(
    question: Question, found: Round, tolerance: float, left: Callable[[], float], jobs: int | None
) -> str | None:
    """A plug-in payoff may have a step too narrow to have been found. A score would not miss it."""
    method: Method[Any] = LikelihoodRatio(sampler="sobol")
    target = Goal(question.problem, question.quantity, PILOT_SAMPLES)
    if (
        isinstance(found.estimator, LikelihoodRatio)
        or method.refusal(target)
        or method.warning(target)
    ):
        return None
    spare = left() - min(left() / 2, SECOND_OPINION_SECONDS)
    pilot = _round(question, method, PILOT_SAMPLES, 0, 1)
    other = _sampled(
        question, pilot, max(pilot.cost, 1e-3), tolerance, lambda: left() - spare, jobs
    )
    if not abs(other.value - found.value) > max(
        2 * (other.half_width + found.half_width), tolerance
    ):
        return None
    return (
        f"the likelihood ratio gives {other.value:.6g} ± {other.half_width:.2g}, so the payoff may "
        "have a step that path derivatives miss"
    )


def checked(answer: Estimate, tolerance: float) -> Estimate:
    """Withdraw "met" if an exact value exists, and is farther off than chance could explain."""
    if not answer.met:
        return answer
    try:
        exact, error = truth(answer.question.problem, answer.question.quantity)
    except NoReferenceError:
        return answer
    if abs(answer.value - exact) <= max(tolerance, 2 * answer.half_width) + 10 * error:
        return answer
    return answer._replace(
        shortfall=f"the exact value is {exact:.7g}, far outside the interval: the samples miss rare "
        "paths that matter, or the method is at fault"
    )
