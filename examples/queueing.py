"""A new model: the single-server queue of Example 1 in "Estimating the Greeks".

Its "price" at maturity T is the total time in the system of all customers who arrive before T.
"""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

import greekbench as gb


@gb.register("queue")
class Queue(gb.Model):
    """Poisson arrivals and exponential service, first come first served."""

    spot: gb.Positive = 10.0  # no part of the queue; it only sets the contract check's strike
    rate: float = 0.0
    arrival_rate: gb.Positive
    service_rate: gb.Positive

    typical: ClassVar[dict[str, Any]] = {"arrival_rate": 12.0, "service_rate": 2.5}

    def own_scheme(self, durations: Any) -> gb.Scheme:
        return Lindley(self, durations)


class Lindley(gb.Scheme):
    positive = False

    def __init__(self, queue: Queue, durations: Any) -> None:
        super().__init__(durations)
        self.queue = queue
        self.ends = np.cumsum(gb.jet.value_of(durations), axis=0)
        # Enough customers for the horizon, also after a bump of the arrival rate.
        expected = gb.jet.value_of(queue.arrival_rate) * self.ends[-1, 0]
        self.width = int(2 * expected + 8 * expected**0.5 + 10)

    def draw(self, source: gb.Source, paths: int) -> Any:
        """Unit exponentials by inversion, so that customer i is the same under any rates."""
        return [-np.log1p(-source.uniforms(self.width, paths)) for _ in ("gaps", "services")]

    def state(self, draws: Any) -> Any:
        arrival: Any = 0.0
        stay = total = arrival
        for gap, work in zip(*draws, strict=True):
            gap = gap / self.queue.arrival_rate
            arrival = arrival + gap
            stay = np.maximum(stay - gap, 0.0) + work / self.queue.service_rate
            total = total + stay * (arrival < self.ends)
        return total

    def prices(self, state: Any) -> Any:
        return state

    def objections(self, need: gb.Need, wrt: tuple[str, ...]) -> Iterator[gb.Cannot]:
        if need is gb.Need.PATHWISE and {"arrival_rate", "maturity"} & set(wrt):
            yield gb.Cannot("it changes the number of customers, which has no path derivative")
        if need is gb.Need.PATHWISE and wrt.count("service_rate") > 1:
            yield gb.Cannot("waiting times have kinks")
