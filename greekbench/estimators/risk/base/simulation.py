"""Simulate one whole sample, and answer every level, measure and estimator from it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.derivatives import keys_of
from greekbench.autodiff.number import Array, Key, Real
from greekbench.core.quantity import Quantity
from greekbench.core.run import Run
from greekbench.engine.blocks import block_sizes
from greekbench.engine.garbage import collect_if_grown
from greekbench.engine.inputs import Inputs
from greekbench.engine.replay.recording import PathFormula
from greekbench.engine.shared_work import SharedWork
from greekbench.engine.streams import Streams
from greekbench.estimators.base.construction import Construction, OwnSimulator, Reply, Request
from greekbench.estimators.base.failures import cause_of
from greekbench.estimators.base.replaying import Replayed, checked_paths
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
        for key in keys_of(quantity.wrt)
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


class LossSimulation(OwnSimulator):
    """The runs of one loss at one sample size."""

    def __init__(self, problem: RiskProblem, samples: int) -> None:
        collect_if_grown()
        self.problem = problem
        self.samples = samples
        self._prepared = SharedWork()

    def prepared(self, function: Callable[..., Any], *arguments: Hashable) -> Any:
        """Call a function once for all replications."""
        return self._prepared.get((function, *arguments), lambda: function(*arguments))

    def scheme(self, move: Move = STILL) -> Scheme:
        return self._prepared.get(move, lambda: self.problem.shifted(move.shifts()).scheme())

    def inputs(self, inputs: Inputs, stream: str = "model", drawn_at: Move = STILL) -> Any:
        """A block's draws from the stream, for the scheme after a move."""
        scheme = self.scheme(drawn_at)
        return inputs.drawn(
            stream, lambda streams, paths: streams(stream).block(scheme.draw, paths)
        )

    def losses(self, move: Move, draws: Any) -> Real:
        scheme = self.scheme(move)
        return jet.rows(scheme.prices(scheme.state(draws)), -1)

    def _part(self, key: Key, inputs: Inputs) -> dict[Key, Array]:
        move = Move.differentiating([Quantity("", key)])
        return {key: jet.part_of(self.losses(move, self.inputs(inputs)), key)}

    def replayed(self, name: Hashable, formulas: Mapping[Any, PathFormula]) -> Replayed:
        """The formulas, recorded once for all replications under this name."""
        checked = checked_paths([self.problem.model], self.samples, self.scheme().width)
        return self._prepared.get(
            ("replayed", name), lambda: Replayed(formulas, self.replays, checked)
        )

    def replayed_parts(self, keys: Sequence[Key]) -> Replayed:
        """The losses and their derivatives, each as a formula of its own."""
        return self.replayed(tuple(keys), {key: partial(self._part, key) for key in keys})

    def why_not_replayed(self, requests: Sequence[Request]) -> list[list[str | None]]:
        keys = [(), *(quantity.wrt for quantity in _derivatives(requests))]
        reasons = self.replayed_parts(keys).recording.reasons
        return [
            [reasons.get(q.wrt if estimator.reads_derivatives else ()) for q in quantities]
            for _, estimator, quantities in requests
        ]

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
        keys = [(), *(quantity.wrt for quantity in wanted)]
        replayed = simulation.replayed_parts(keys)

        def columns(inputs: Inputs) -> dict[Key, Array]:
            found = {key: parts[key] for key, parts in replayed.values(inputs).items()}
            if left := [key for key in keys if key not in found]:
                move = Move.differentiating(Quantity("", key) for key in left)
                losses = simulation.losses(move, simulation.inputs(inputs))
                found |= {key: jet.part_of(losses, key) for key in left}
            return found

        super().__init__(lambda: self._joined(columns), simulation.samples)

    def collect(self, name: Hashable, formula: PathFormula) -> dict[Any, Array]:
        """The formula's results over the whole sample, by replay if it can be recorded."""
        replayed = self.simulation.replayed(name, {name: formula})
        return self._joined(lambda inputs: replayed.values(inputs).get(name) or formula(inputs))

    def _joined(self, columns: PathFormula) -> dict[Any, Array]:
        """Run through the streams from their start, and join the columns of each block."""
        streams, start = Streams(self._streams.start), 0
        joined: dict[Any, Array] = {}
        for size in block_sizes(self.size, self.simulation.scheme().width):
            for key, column in columns(Inputs(streams, size)).items():
                if key not in joined:
                    joined[key] = np.empty(self.size)
                joined[key][start : start + size] = column
            start += size
        return joined
