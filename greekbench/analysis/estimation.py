"""Estimate a quantity to a tolerance: a pilot picks the method, and fresh samples give the number.

The samples come in rounds of independent runs, each round larger than the last, until the
interval for one round is narrow enough. Only that round is reported. It aims below the tolerance,
so that stopping on a lucky variance is rare.
"""

from __future__ import annotations

import math
import time
from typing import Any, NamedTuple

import numpy as np

from greekbench.core.run import Run
from greekbench.estimators.method import Method
from greekbench.experiment.cell import Cell
from greekbench.experiment.errors import ConfigError, Place
from greekbench.experiment.fit import sound_estimators
from greekbench.experiment.load import Question
from greekbench.problems.base import Goal
from greekbench.runner.errors import RunnerError
from greekbench.runner.execute import single_runs
from greekbench.runner.seeds import digest

#: The runs in a round. A bias that fades within a run would stand out in the mean of many.
RUNS = {"none": 24, "fading": 3}
PILOT_SAMPLES = 2**10
MAX_SAMPLES = 2**32
AIM = 0.7


class Answer(NamedTuple):
    question: Question
    estimator: Method[Any]
    value: float
    half_width: float
    samples: int
    seconds: float
    met: bool


class Round(NamedTuple):
    estimator: Method[Any]
    size: int  # of one run
    runs: int
    value: float
    half_width: float  # infinite if the runs say nothing
    cost: float  # in CPU seconds


def candidates(question: Question) -> tuple[list[Method[Any]], int]:
    """The unbiased methods with each sampler, or else those whose bias fades; and a pilot M."""
    for size in (PILOT_SAMPLES * 4**k for k in range(8)):
        target = Goal(question.problem, question.quantity, size)
        sound = sound_estimators(target)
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
    # A run of exactly 0 met no informative sample, so the round's spread cannot be trusted.
    silent = any(run.centre == 0 for run in runs)
    cost = count * float(np.median([run.seconds for run in runs]))
    return Round(estimator, size, count, pooled.estimate, math.inf if silent else half_width, cost)


def _growth(last: Round, tolerance: float) -> float:
    """How many times larger a round must be. Sobol points gain more than the square root."""
    exponent = 1.5 if last.estimator.sampler == "sobol" else 2.0
    return min(last.half_width / (AIM * tolerance), 1e100) ** exponent


def estimate(
    question: Question, tolerance: float, seconds: float, jobs: int | None = None
) -> Answer:
    start = time.perf_counter()

    def left() -> float:
        return seconds - (time.perf_counter() - start)

    methods, size = candidates(question)
    pilots: list[Round] = []
    for estimator in methods:
        if not pilots or left() > 2 * seconds / 3:
            pilots.append(_round(question, estimator, size, 0, 1))
    usable = [pilot for pilot in pilots if pilot.cost] or pilots
    last = min(usable, key=lambda pilot: pilot.cost * max(_growth(pilot, tolerance), 1))
    pace, growth = max(last.cost, 1e-3), _growth(last, tolerance)
    for stage in range(1, 100):
        # No leap of more than 16 times, so that a wrong forecast wastes little.
        wanted = math.ceil(math.log2(min(max(growth, 1 if stage == 1 else 2), 16)))
        affordable = math.floor(math.log2(max(0.8 * left() / pace, 1)))
        doublings = min(wanted, affordable, int(math.log2(MAX_SAMPLES / last.size)))
        if stage > 1 and doublings < 1:
            break
        before = time.perf_counter()
        try:
            last = _round(question, last.estimator, last.size * 2**doublings, stage, jobs)
        except RunnerError:
            break
        pace, growth = time.perf_counter() - before, _growth(last, tolerance)
        if last.half_width <= tolerance:
            break
    met = last.half_width <= tolerance
    return Answer(
        question,
        last.estimator,
        last.value,
        last.half_width,
        last.size * last.runs,
        seconds - left(),
        met,
    )
