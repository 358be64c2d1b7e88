"""The result of any reference: a value with its numerical error, or the reason for none."""

from __future__ import annotations

from typing import NamedTuple

from greekbench.problems.base import BaseProblem


class NoReferenceError(Exception):
    """No exact value is available. The message says why."""


class Exact(NamedTuple):
    """A deterministic value, with an estimate of its numerical error."""

    value: float
    error: float = 0.0


class UnknownTruthError(NoReferenceError):
    """The estimator is unbiased for `problem`, but the true value is not known."""

    def __init__(self, reason: str, problem: BaseProblem) -> None:
        super().__init__(reason)
        self.problem = problem
