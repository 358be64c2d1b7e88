"""Simulate one whole sample, and answer every level, measure and estimator from it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array, Key, Real
from greekbench.core.quantity import Quantity
from greekbench.core.run import Run
from greekbench.engine.blocks import block_sizes
from greekbench.engine.shared_work import SharedWork
from greekbench.engine.streams import Streams
from greekbench.estimators.base.construction import Construction, Reply, Request
from greekbench.estimators.base.failures import cause_of
from greekbench.estimators.risk.base.losses import Losses
from greekbench.problems.moves import STILL, Move
from greekbench.problems.risk import RiskProblem
from greekbench.schemes.base import Scheme


def _derivatives(requests: Sequence[Request]) -> list[Quantity]:
    """The path derivatives that the requests read. A second derivative needs its firsts too."""
    keys = {
        key: None
        for request in requests
        if request.estimator.reads_derivatives
        for quantity in request.quantities
        for key in (quantity.wrt, quantity.wrt[:1], quantity.wrt[1:])
    }
    return [Quantity("", key) for key in keys if key]


@dataclass(frozen=True)
class WholeSample(Construction):
    """All M losses are kept, since a quantile cannot be accumulated block by block."""

    def simulator(self, problem: RiskProblem, samples: int) -> LossSimulation:
        return LossSimulation(problem, samples)

    def scheme(self, problem: RiskProblem) -> Scheme:
        return problem.scheme()

    def width(self, problem: RiskProblem) -> int:
        return problem.scheme().width + 2

    def bytes_per_sample(self, requests: Sequence[Request]) -> int:
        """Eight for the losses and for each derivative, and each estimator's working arrays."""
        estimators = {request.estimator for request in requests}
        kept = sum(
            e.kept_arrays(len({q for r in requests for q in r.quantities})) for e in estimators
        )
        return 8 * (1 + len(_derivatives(requests)) + kept + WORKING_ARRAYS)


WORKING_ARRAYS = 12


class LossSimulation:
    """The runs of one loss at one sample size."""

    def __init__(self, problem: RiskProblem, samples: int) -> None:
        self.problem = problem
        self.samples = samples
        self._prepared = SharedWork()

    def prepared(self, function: Callable[..., Any], *arguments: Hashable) -> Any:
        """Call a function once for all replications."""
        return self._prepared.get((function, *arguments), lambda: function(*arguments))

    def scheme(self, move: Move = STILL) -> Scheme:
        return self._prepared.get(move, lambda: self.problem.shifted(move.shifts()).scheme())

    def replicate(self, requests: Sequence[Request], streams: Streams) -> list[Reply]:
        sample = SimulatedLosses(self, streams, _derivatives(requests))

        def attempt(request: Request, quantity: Quantity) -> Run | str:
            try:
                run, cost = sample.memo.timed(
                    request.estimator.estimate, sample, request.problem.measure, quantity
                )
            except (Exception, SystemExit) as error:
                return cause_of(error)
            return run._replace(seconds=cost)

        try:
            return [[attempt(request, q) for q in request.quantities] for request in requests]
        finally:
            sample.memo.clear()


class SimulatedLosses(Losses):
    """A sample that can be simulated again, on the same random inputs or on others."""

    def __init__(
        self, simulation: LossSimulation, streams: Streams, wanted: list[Quantity]
    ) -> None:
        self.simulation, self._streams = simulation, streams
        scheme = simulation.scheme(Move.differentiating(wanted))

        def columns(draws: Any) -> dict[Key, Real]:
            losses = jet.rows(scheme.prices(scheme.state(draws)), -1)
            return {key: jet.part_of(losses, key) for key in [(), *(q.wrt for q in wanted)]}

        super().__init__(lambda: self.collect(columns), simulation.samples)

    def collect(
        self,
        columns: Callable[[Any], Mapping[Any, Real]],
        stream: str = "model",
        drawn_at: Move = STILL,
    ) -> dict[Any, Array]:
        """Run through a stream from its start, and join the columns made of each block's draws."""
        source, scheme = self._streams.start(stream), self.simulation.scheme(drawn_at)
        joined: dict[Any, Array] = {}
        start = 0
        for size in block_sizes(self.size, scheme.width):
            for key, column in columns(source.block(scheme.draw, size)).items():
                if key not in joined:
                    joined[key] = np.empty(self.size)
                joined[key][start : start + size] = column
            start += size
        return joined
