"""One block of simulated paths, shared by every estimator, quantity and ε that can use it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import repeat
from time import thread_time
from typing import Any, ClassVar, NamedTuple, TypeVar

import numpy as np

from greekbench.core.jet import Real
from greekbench.core.quantity import Quantity
from greekbench.models.base import Model
from greekbench.models.scheme import Scheme
from greekbench.payoffs.terms import Terms
from greekbench.problem import Move, Problem, Target

T = TypeVar("T")

STILL = Move()


@dataclass(frozen=True)
class Construction:
    """How paths are made. Estimators with equal constructions share their draws."""

    #: Names the random stream, so constructions of one kind see the same random numbers.
    stream: ClassVar[str] = "model"

    def scheme(self, problem: Problem) -> Scheme:
        return problem.model.own_scheme(problem.durations)

    def law(self, model: Model) -> Model | None:
        """The model whose exact law these paths have, if there is one."""
        return model.as_simulated()


class Memo:
    """Computes each thing once, and knows what it would have cost with nothing shared."""

    def __init__(self) -> None:
        self._entries: dict[Hashable, tuple[Any, dict[Hashable, float]]] = {}
        self._needs: dict[Hashable, float] = {}
        self._booked = 0.0

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        entry = self._entries.get(key)
        if entry is None:
            value, needs, own = self._measure(compute)
            needs[key] = own
            entry = self._entries[key] = value, needs
        self._needs.update(entry[1])
        return entry[0]

    def timed(self, compute: Callable[..., T], *arguments: Any) -> tuple[T, float]:
        """A result, and the CPU seconds of it and of everything that it used."""
        value, needs, own = self._measure(lambda: compute(*arguments))
        return value, own + sum(needs.values())

    def _measure(self, compute: Callable[[], T]) -> tuple[T, dict[Hashable, float], float]:
        outer, self._needs = self._needs, {}
        start = thread_time() - self._booked
        try:
            value = compute()
        finally:
            needs, self._needs = self._needs, outer
        own = thread_time() - self._booked - start
        self._booked += own
        return value, needs, own


class Variant(NamedTuple):
    """The problem and its scheme after a move."""

    problem: Problem
    scheme: Scheme


class Simulation:
    """What stays the same from block to block: the problem, and its schemes with their tables."""

    def __init__(self, problem: Problem, construction: Construction, samples: int) -> None:
        self.problem = problem
        self.construction = construction
        self.samples = samples
        self.prepared = Memo()

    def at(self, move: Move, discounted: bool = True) -> Variant:
        def build() -> Variant:
            problem = self.problem.shifted(move.shifts())
            if not discounted:
                return Variant(replace(problem, discounted=False), self.at(move).scheme)
            return Variant(problem, self.construction.scheme(problem))

        return self.prepared.get((move, discounted), build)

    def block_sizes(self) -> Iterator[int]:
        """Enough paths to hide the interpreter's overhead, few enough to stay in cache."""
        width = self.at(STILL).scheme.width
        size = max(65_535 // width, min(1024, 2**19 // width), 16)
        # A single path left over joins the last block, since a block must have a variance.
        full = (self.samples - 2) // size
        yield from repeat(size, full)
        yield self.samples - full * size


class Block(NamedTuple):
    simulation: Simulation
    streams: Callable[[str], np.random.Generator]
    size: int
    memo: Memo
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
            "draws", lambda: self.at(STILL).scheme.draw(self.streams(source), self.size)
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
