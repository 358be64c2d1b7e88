"""One block of simulated paths, shared by every estimator, quantity and ε that can use it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any, ClassVar, NamedTuple, TypeVar

from greekbench.autodiff.jet import Real
from greekbench.core.quantity import Quantity
from greekbench.engine.shared_work import SharedWork
from greekbench.engine.streams import Streams
from greekbench.estimators.base.method import Construction, Reply, Request, cause_of
from greekbench.payoffs.parts.terms import Terms
from greekbench.problems.base import Move
from greekbench.problems.pricing import Problem, Target
from greekbench.schemes.base import Scheme
from greekbench.schemes.refinement import at_resolution

T = TypeVar("T")

STILL = Move()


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


class Variant(NamedTuple):
    """The problem and its scheme after a move."""

    problem: Problem
    scheme: Scheme


class Simulation:
    """What stays the same from block to block: the problem, and its schemes with their tables."""

    def __init__(self, problem: Problem, construction: ByOwnScheme, samples: int) -> None:
        self.problem = problem
        self.construction = construction
        self.samples = samples
        self.prepared = SharedWork()

    def at(self, move: Move, discounted: bool = True) -> Variant:
        def build() -> Variant:
            problem = self.problem.shifted(move.shifts())
            if not discounted:
                return Variant(replace(problem, discounted=False), self.at(move).scheme)
            return Variant(problem, self.construction.scheme(problem))

        return self.prepared.get((move, discounted), build)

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


def block_sizes(samples: int, width: int) -> Iterator[int]:
    """Enough paths to hide the interpreter's overhead, few enough to stay in cache."""
    size = max(65_535 // width, min(1024, 2**19 // width), 16)
    # A single path left over joins the last block, since a block must have a variance.
    full = (samples - 2) // size
    yield from repeat(size, full)
    yield samples - full * size


class Block(NamedTuple):
    simulation: Simulation
    streams: Streams
    size: int
    memo: SharedWork
    discounted: bool = True

    def shared(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute something about the payoff once for all who ask by this key."""
        return self.memo.get((key, self.discounted), compute)

    def prepared(self, function: Callable[..., T], *arguments: Hashable) -> T:
        """Call a function once for all blocks of the simulation."""
        return self.simulation.prepared.get((function, *arguments), lambda: function(*arguments))

    def target(self, quantity: Quantity) -> Target:
        return Target(self.simulation.problem, quantity, self.simulation.samples)

    def at(self, move: Move) -> Variant:
        return self.simulation.at(move, self.discounted)

    def draws(self) -> Any:
        source = self.simulation.construction.stream
        return self.memo.get(
            "draws", lambda: self.streams(source).block(self.at(STILL).scheme.draw, self.size)
        )

    def state(self, move: Move = STILL) -> Any:
        """The state that the block's draws lead to after the move."""
        return self.memo.get(("state", move), lambda: self.at(move).scheme.state(self.draws()))

    def prices(self, move: Move = STILL) -> Real:
        return self.memo.get(
            ("prices", move), lambda: self.at(move).scheme.prices(self.state(move))
        )

    def terms(self, move: Move = STILL) -> Terms:
        """The payoff after the move, on the same draws."""
        return self.shared(("terms", move), lambda: self.at(move).problem.terms(self.prices(move)))

    def payout(self, move: Move = STILL) -> Real:
        return self.shared(("payout", move), lambda: self.terms(move).payout())
