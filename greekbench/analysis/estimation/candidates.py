"""The methods that `estimate` may choose from: those with no bias, or one that fades."""

from __future__ import annotations

from typing import Any

from greekbench.analysis.estimation.refinement import without_steps
from greekbench.core.component import is_built_in
from greekbench.estimators.base.method import Method
from greekbench.experiment.grid.suitability import sound_estimators
from greekbench.experiment.load import Question
from greekbench.experiment.reading.errors import ConfigError, Place
from greekbench.problems.base import Goal
from greekbench.problems.pricing import Problem
from greekbench.references.trusted import adds_to_the_plain_mean

#: The least M of a pilot run.
PILOT_SAMPLES = 2**10


def candidates(question: Question) -> tuple[list[Method[Any]], int]:
    """The unbiased methods with each sampler, or else those whose bias fades; and a pilot M."""
    for size in (PILOT_SAMPLES * 4**k for k in range(8)):
        target = Goal(without_steps(question.problem), question.quantity, size)
        sound = _vouched_for(sound_estimators(target))
        if isinstance(target.problem, Problem) and not question.quantity.wrt:
            sound = list(filter(adds_to_the_plain_mean, sound))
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
