"""One run under `epsilon: auto`: choose the width from its first paths, and use it on all."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.derivatives import assembled, keys_of
from greekbench.autodiff.number import Array, Key
from greekbench.core.quantity import Quantity
from greekbench.engine.inputs import Inputs
from greekbench.engine.moments import Moments
from greekbench.estimators.base.block import Block, Variants
from greekbench.estimators.base.estimator import Estimator
from greekbench.estimators.base.replaying import Replayed
from greekbench.estimators.base.samples import signed
from greekbench.estimators.base.tally import Subtotal, Tally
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

_FIELDS = ("amount", "trigger", "discount", "margins")


def _terms_as_arrays(
    variants: Variants, discounted: bool, wrt: Key, inputs: Inputs
) -> dict[Any, Any]:
    terms = Block(variants, inputs, discounted).terms(Move.differentiating([Quantity("", wrt)]))
    found: dict[Any, Any] = {"knocks_in": terms.knocks_in}
    for field, term in zip(_FIELDS, terms[:4], strict=True):
        if term is not None:
            found |= {(field, key): jet.part_of(term, key) for key in keys_of(wrt)}
    return found


def replayed_terms(variants: Variants, discounted: bool, wrt: Key) -> Replayed:
    """The replay of the payoff's terms, with the derivatives that one quantity needs."""
    formula = partial(_terms_as_arrays, variants, discounted, wrt)
    return variants.prepared.get(
        ("replayed terms", discounted, wrt), lambda: Replayed({wrt: formula}, variants.replays)
    )


def _terms(block: Block, wrt: Key, move: Move) -> Terms:
    arrays = replayed_terms(block.simulation, block.discounted, wrt).values(block.inputs).get(wrt)
    if arrays is None:
        return block.terms(move).only(wrt)
    amount, trigger, discount, margins = (
        assembled({key: arrays[field, key] for key in keys_of(wrt)})
        if (field, ()) in arrays
        else None
        for field in _FIELDS
    )
    assert amount is not None and trigger is not None and discount is not None  # noqa: PT018
    return Terms(amount, trigger, discount, margins, arrays["knocks_in"])


class SelfTuning(Tally):
    """Keeps the first blocks' payoff terms until it has chosen a width for each quantity from them.

    The width differs from run to run, so a replay gives the terms, and NumPy smooths them.
    """

    def __init__(
        self,
        estimator: Estimator,
        quantities: Sequence[Quantity],
        smooth_step: Callable[[float], tuple[Step, float]],
    ) -> None:
        super().__init__(estimator, quantities)
        self._smooth_step, self.wants_pilot = smooth_step, True
        self._corrected = [Moments()] * len(quantities)
        #: For each quantity, each block's terms and its paths' distances from the nearest step.
        self._held: dict[Quantity, list[tuple[Terms, Array]]] = {q: [] for q in quantities}
        self._widths: list[Widths] = []
        self._paths = 0

    def add(self, block: Block) -> None:
        block, move = self.estimator.view(block), Move.differentiating(self.quantities)
        for quantity, held in self._held.items():
            terms = block.shared(
                ("own terms", quantity.wrt), partial(_terms, block, quantity.wrt, move)
            )
            held.append((terms, block.shared(("distance", quantity.wrt), terms.distance)))
        self._target, self._paths = block.target(self.quantities[0]), self._paths + block.size
        dates = 1 if terms.margins is None else len(jet.value_of(terms.margins))
        if self._widths or self._paths >= min(PILOT_PATHS, PILOT_NUMBERS / dates):
            self._release()

    def _samples(self, quantity: Quantity, width: float) -> Array:
        """The held paths' samples under a kernel of this sd, which is evaluated near the step only."""
        step, reach = self._smooth_step(epsilon_of(width))
        pieces = []
        for terms, distance in self._held[quantity]:
            samples = np.zeros(len(distance))
            (near,) = (distance < reach).nonzero()
            if 2 * len(near) > len(distance):
                samples += jet.part_of(terms.payout(step), quantity.wrt)
            else:
                samples += jet.part_of(terms.payout(), quantity.wrt)
                samples[near] = jet.part_of(terms.on(near).payout(step), quantity.wrt)
            pieces.append(samples)
        return signed(np.concatenate(pieces), quantity)

    def _choose(self, quantity: Quantity) -> Widths:
        terms = self._held[quantity][0][0]
        steps = [jet.value_of(terms.trigger)]
        if terms.margins is not None:
            # Each date's step is blurred on its own, so the blur must be small beside one move.
            steps += list(np.diff(jet.value_of(terms.margins), axis=0, prepend=0))
        problem, _, size = self._target
        return choose_widths(
            partial(self._samples, quantity),
            min(map(spread_of, steps)),
            np.concatenate([distance for _, distance in self._held[quantity]]),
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
        self._held, self.wants_pilot = {quantity: [] for quantity in self.quantities}, False

    def restart(self) -> None:
        super().restart()
        self._corrected = [Moments()] * len(self.quantities)

    def subtotals(self) -> list[Subtotal]:
        if any(self._held.values()):
            self._release()
        found = zip(self.moments, self._corrected, self._widths, strict=True)
        return [Subtotal(plain, corrected, epsilon_of(w.estimate)) for plain, corrected, w in found]

    def why_not_replayed(self, variants: Variants, quantity: Quantity) -> str | None:
        replayed = replayed_terms(variants, self.estimator.discounted, quantity.wrt)
        return replayed.recording.reasons.get(quantity.wrt)
