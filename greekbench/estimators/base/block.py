"""One block of simulated paths, shared by every estimator, quantity and ε that can use it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, Protocol, TypeVar

from greekbench.autodiff.number import Array, Real
from greekbench.core.component import Component
from greekbench.core.quantity import Quantity
from greekbench.engine.garbage import collect_if_grown
from greekbench.engine.inputs import Borrowed, Inputs, Mirrored
from greekbench.engine.shared_work import Filed, SharedWork
from greekbench.engine.streams import Streams
from greekbench.estimators.base.replaying import checked_paths
from greekbench.payoffs.parts.many_steps import AnyTerms
from greekbench.problems.moves import STILL, Move
from greekbench.problems.pricing import Problem, Target
from greekbench.schemes.base import Scheme

T = TypeVar("T")


class Variant(NamedTuple):
    """The problem and its scheme after a move of the parameters."""

    problem: Problem
    scheme: Scheme


class PathConstruction(Protocol):
    """What a block needs to know of how its paths are made."""

    stream: ClassVar[str]

    def scheme(self, problem: Problem) -> Scheme: ...


class Variants:
    """What stays the same from block to block: the problem, and its schemes with their tables."""

    #: Whether what can be recorded is replayed.
    replays = False

    def __init__(self, problem: Problem, construction: PathConstruction, samples: int) -> None:
        collect_if_grown()
        self.problem = problem
        self.construction = construction
        self.samples = samples
        self.prepared = SharedWork()

    def checked_paths(self, *estimators: Component) -> int:
        """On how many paths a recording of the problem, with these estimators, is checked."""
        parts = *self.problem.components.values(), *estimators
        return checked_paths(parts, self.samples, self.at(STILL).scheme.width)

    def shifts_of(self, move: Move) -> Mapping[str, Real]:
        return move.shifts()

    def at(self, move: Move, discounted: bool = True) -> Variant:
        def build() -> Variant:
            problem = self.problem.shifted(self.shifts_of(move))
            if not discounted:
                return Variant(replace(problem, discounted=False), self.at(move).scheme)
            return Variant(problem, problem.watching(self.construction.scheme(problem)))

        return self.prepared.get((move, discounted), build)


class Block(NamedTuple):
    """Some thousands of simulated paths, which an estimator's `sample` receives. `size` is their number.

    Each method takes a `Move` of the parameters, and evaluates the same draws under it. Results are
    computed once and shared with the other estimators, so do not change them in place.

    >>> class ForwardDelta(gb.Estimator):
    ...     def sample(self, block, quantities):
    ...         bumped = block.payout(gb.Move(bumps=(("spot", 0.01),)))
    ...         return [(bumped - block.payout()) / 0.01 for _ in quantities]
    ...     def objections(self, target, scheme):
    ...         if target.quantity.wrt != ("spot",):
    ...             yield gb.Cannot("it gives delta only")
    """

    simulation: Variants
    #: The run's sources of random numbers, by name. Code that draws from them is not replayed.
    streams: Streams
    size: int
    #: What has been computed in this block so far, by key.
    memo: SharedWork
    discounted: bool = True

    @classmethod
    def on(cls, simulation: Variants, inputs: Inputs, discounted: bool = True) -> Block:
        """The simulation's paths on these random inputs."""
        return cls(simulation, inputs.streams, inputs.size, inputs.work, discounted)

    @property
    def inputs(self) -> Inputs:
        """The block's random inputs, as the engine takes them."""
        return Inputs(self.streams, self.size, self.memo)

    def shared(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, evaluated once in this block for all estimators that ask by this key."""
        return self.memo.get((key, self.discounted), compute)

    def prepared(self, function: Callable[..., T], *arguments: Hashable) -> T:
        """`function(*arguments)`, evaluated once for all blocks and replications of a task."""
        return self.simulation.prepared.get((function, *arguments), lambda: function(*arguments))

    def target(self, quantity: Quantity) -> Target:
        """The unmoved problem, with this quantity and the run's number of samples."""
        return Target(self.simulation.problem, quantity, self.simulation.samples)

    def at(self, move: Move) -> Variant:
        """The `problem` and its `scheme` after the move.

        `problem.terms(prices)` is the payoff of any prices, (dates, paths).
        """
        return self.simulation.at(move, self.discounted)

    def extra_normals(self, rows: int, name: str = "") -> Array:
        """Standard normals, (rows, paths), that are independent of the paths and always pseudo-random.

        Within a block, the same `rows` and `name` give the same numbers, to any estimator. Use
        another name for another independent set.
        """
        return self._extra("normals", rows, name)

    def extra_uniforms(self, rows: int, name: str = "") -> Array:
        """Uniforms on [0, 1), (rows, paths), in the way of `extra_normals`."""
        return self._extra("uniforms", rows, name)

    def _extra(self, kind: str, rows: int, name: str) -> Array:
        # Each request has a stream of its own, so its numbers do not depend on what else is run.
        # A second Sobol sequence would be tied to the paths' own, point by point.
        stream = f"extra {kind}, {rows} rows, {name}"
        return self.inputs.drawn(
            stream,
            lambda streams, paths: getattr(streams(stream)._pseudo_random(), kind)(rows, paths),
        )

    def draws(self) -> Any:
        """The paths' random inputs, in the scheme's own form.

        Most have `normals`, (steps, paths). An estimator that reads them `needs` `Need.DIRECTION`.
        """
        stream, scheme = self.simulation.construction.stream, self.at(STILL).scheme
        return self.inputs.drawn(
            "draws", lambda streams, paths: streams(stream).block(scheme.draw, paths)
        )

    def state(self, move: Move = STILL) -> Any:
        """The state that the block's draws lead to after the move."""
        return self.memo.get(("state", move), lambda: self.at(move).scheme.state(self.draws()))

    def prices(self, move: Move = STILL) -> Real:
        """The prices on the payoff's dates after the move, (dates, paths). Time 0 is not among them.

        With several assets they are (dates, assets, paths).
        """
        return self.memo.get(
            ("prices", move), lambda: self.at(move).scheme.prices(self.state(move))
        )

    def terms(self, move: Move = STILL) -> AnyTerms:
        """The payoff after the move, with its steps left open."""
        return self.shared(("terms", move), lambda: self.at(move).problem.terms(self.prices(move)))

    def payout(self, move: Move = STILL) -> Real:
        """The discounted payoff after the move, (paths,)."""
        return self.shared(("payout", move), lambda: self.terms(move).payout())


def mirrored(block: Block) -> Block:
    """The same simulation on the antithetic twins of the block's draws."""
    # Its work is kept with the block's own, so that each estimator is charged for what it uses.
    return block._replace(streams=Mirrored(block.inputs), memo=Filed(block.memo, "mirrored"))


def fresh_block(variants: Variants, inputs: Inputs, discounted: bool = True) -> Block:
    """A block on the same draws, whose other work is shared with none and so is soon forgotten."""
    return Block.on(variants, Inputs(Borrowed(inputs), inputs.size), discounted)
