"""One run under `epsilon: auto`: choose the width from its first paths, and use it on all."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.number import Array
from greekbench.core.quantity import Quantity
from greekbench.core.run import Run
from greekbench.engine.moments import Moments
from greekbench.estimators.base.block import Block
from greekbench.estimators.base.estimator import Estimator, Tally
from greekbench.estimators.base.samples import signed
from greekbench.estimators.smoothing.bandwidth import (
    WIDER,
    Widths,
    choose_widths,
    epsilon_of,
    spread_of,
)
from greekbench.payoffs.parts.terms import Step, Terms
from greekbench.problems.moves import Move

#: The pilot is the start of the run: this many paths, or this many numbers if that is less.
PILOT_PATHS = 100_000


PILOT_NUMBERS = 2**22


class SelfTuning(Tally):
    """Keeps the first blocks' payoff terms until it has chosen a width for each quantity from them."""

    def __init__(
        self,
        estimator: Estimator,
        quantities: Sequence[Quantity],
        smooth_step: Callable[[float], tuple[Step, float]],
    ) -> None:
        super().__init__(estimator, quantities)
        self._smooth_step = smooth_step
        self._corrected = [Moments()] * len(quantities)
        self._held: list[tuple[Terms, Array]] = []
        self._widths: list[Widths] = []

    def add(self, block: Block) -> None:
        block = self.estimator.view(block)
        terms = block.terms(Move.differentiating(self.quantities))
        self._held.append((terms, block.shared("distance", terms.distance)))
        self._target = block.target(self.quantities[0])
        paths = sum(len(distance) for _, distance in self._held)
        dates = 1 if terms.margins is None else len(jet.value_of(terms.margins))
        if self._widths or paths >= min(PILOT_PATHS, PILOT_NUMBERS / dates):
            self._release()

    def _samples(self, quantity: Quantity, width: float) -> Array:
        """The held paths' samples under a kernel of this sd."""
        step, reach = self._smooth_step(epsilon_of(width))
        pieces = []
        for terms, distance in self._held:
            terms, samples = terms.only(quantity.wrt), np.zeros(len(distance))
            (near,) = (distance < reach).nonzero()
            if 2 * len(near) > len(distance):
                samples += jet.part_of(terms.payout(step), quantity.wrt)
            else:
                samples += jet.part_of(terms.payout(), quantity.wrt)
                samples[near] = jet.part_of(terms.on(near).payout(step), quantity.wrt)
            pieces.append(samples)
        return signed(np.concatenate(pieces), quantity)

    def _choose(self, quantity: Quantity) -> Widths:
        terms = self._held[0][0]
        steps = [jet.value_of(terms.trigger)]
        if terms.margins is not None:
            # Each date's step is blurred on its own, so the blur must be small beside one move.
            steps += list(np.diff(jet.value_of(terms.margins), axis=0, prepend=0))
        problem, _, size = self._target
        return choose_widths(
            partial(self._samples, quantity),
            min(map(spread_of, steps)),
            np.concatenate([distance for _, distance in self._held]),
            size,
            power=max(2 * quantity.order - (3 if problem.continuous else 1), 0),
        )

    def _release(self) -> None:
        """Add the paths that are held to the moments, and let them go."""
        self._widths = self._widths or [self._choose(quantity) for quantity in self.quantities]
        for i, (quantity, widths) in enumerate(zip(self.quantities, self._widths, strict=True)):
            samples = cache(partial(self._samples, quantity))
            corrected = 2 * samples(widths.interval) - samples(WIDER * widths.interval)
            self.moments[i] = self.moments[i].merged(Moments.of(samples(widths.estimate)))
            self._corrected[i] = self._corrected[i].merged(Moments.of(corrected))
        self._held = []

    def runs(self) -> list[Run]:
        if self._held:
            self._release()
        # The plain standard error would miss the noise of the choice, so the interval's is reported.
        return [
            Run.of_mean(corrected)._replace(
                estimate=plain.mean, epsilon=epsilon_of(widths.estimate)
            )
            for plain, corrected, widths in zip(
                self.moments, self._corrected, self._widths, strict=True
            )
        ]
