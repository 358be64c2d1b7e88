"""`estimate` over hard problems: is "met" true?

The command also compares its answer with the exact value, where it has one. That would make this
test circular, so the sweep calls the estimation itself, without that last check.
"""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterator
from typing import NamedTuple

import joblib

from benchmarks.hard_problems import hard_problem
from benchmarks.harness import Ratio, benchmark
from greekbench.analysis.estimation import estimate
from greekbench.experiment.errors import ConfigError

PROBLEMS = 264
#: The seed of the published figures. The rules of `estimate` were settled on seeds 1 and 2.
SEED = int(os.environ.get("GREEKBENCH_SWEEP_SEED", "3"))
SECONDS = 60


class Trial(NamedTuple):
    met: bool
    miss: float  # the distance from the exact value, in tolerances
    story: str


def trial(seed: int, index: int, seconds: float = SECONDS) -> Trial:
    """A refusal counts as not met."""
    hard = hard_problem(seed, index)
    try:
        answer = estimate(hard.question, hard.tolerance, seconds, jobs=1)
    except ConfigError as refusal:
        return Trial(False, math.nan, f"{index}: {hard}: {refusal}")
    miss = abs(answer.value - hard.exact) / hard.tolerance
    outcome = f"{answer.estimator.name}, {answer.seconds:.1f} s, {miss:.2f} tolerances off"
    return Trial(answer.met, miss, f"{index}: {hard}: {outcome}; {answer.shortfall or 'met'}")


@benchmark
def estimate_sweep() -> Iterator[Ratio]:
    trials = []
    parallel = joblib.Parallel(n_jobs=-1, return_as="generator")
    for found in parallel(joblib.delayed(trial)(SEED, index) for index in range(PROBLEMS)):
        trials.append(found)
        if not (found.met and found.miss <= 1):
            print(f"     {found.story}", file=sys.stderr, flush=True)
    misses = [found.miss for found in trials if found.met]
    within = sum(miss <= 1 for miss in misses)
    yield Ratio("Hard problems that are met", len(misses), len(trials), "problems", at_least=0.9)
    yield Ratio("Of those, within the tolerance", within, len(misses), "problems", at_least=0.92)
    yield Ratio("The worst miss among them", max(misses), 1, "tolerances", at_most=3)
