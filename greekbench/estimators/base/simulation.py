"""Simulate the runs of a payoff block by block, and feed every estimator from each block."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from greekbench.engine.blocks import block_sizes
from greekbench.engine.shared_work import SharedWork
from greekbench.engine.streams import Streams
from greekbench.estimators.base.block import Block, Variants
from greekbench.estimators.base.construction import Construction, Reply, Request
from greekbench.estimators.base.failures import cause_of
from greekbench.problems.moves import STILL
from greekbench.problems.pricing import Problem
from greekbench.schemes.base import Scheme
from greekbench.schemes.refinement import at_resolution

T = TypeVar("T")


@dataclass(frozen=True)
class ByOwnScheme(Construction):
    """How a payoff's paths are made: by default, by the model's own scheme."""

    #: Names the random stream, so constructions of one kind see the same random numbers.
    stream: ClassVar[str] = "model"

    def scheme(self, problem: Problem) -> Scheme:
        return at_resolution(problem.model.own_scheme(problem.durations), problem.resolution)

    def simulator(self, problem: Problem, samples: int) -> Simulation:
        return Simulation(problem, self, samples)

    def width(self, problem: Problem) -> int:
        return self.scheme(problem).width


class Simulation(Variants):
    """The runs of one problem at one sample size."""

    def replicate(self, requests: Sequence[Request], streams: Streams) -> list[Reply]:
        tallies = [request.estimator.tally(request.quantities) for request in requests]
        seconds = [0.0] * len(requests)
        failures: dict[int, str] = {}

        def attempt(i: int, memo: SharedWork, step: Callable[..., T], *arguments: Any) -> T | None:
            """An estimator that raises fails its own cells only."""
            if i in failures:
                return None
            try:
                result, cost = memo.timed(step, *arguments)
            except (Exception, SystemExit) as error:
                failures[i] = cause_of(error)
                return None
            seconds[i] += cost
            return result

        for size in block_sizes(self.samples, self.at(STILL).scheme.width):
            block = Block(self, streams, size, SharedWork())
            for i, tally in enumerate(tallies):
                attempt(i, block.memo, tally.add, block)
        finished = [attempt(i, SharedWork(), tally.runs) for i, tally in enumerate(tallies)]
        return [
            [run._replace(seconds=seconds[i]) for run in runs]
            if runs
            else [failures[i]] * len(requests[i].quantities)
            for i, runs in enumerate(finished)
        ]
