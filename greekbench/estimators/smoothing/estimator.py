"""Estimators that smooth the payoff's step over a width that is given, or chosen by the run."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from greekbench.autodiff import jet
from greekbench.autodiff.jet import Array
from greekbench.core.quantity import Quantity
from greekbench.core.run import Run
from greekbench.engine.moments import Moments
from greekbench.estimators.base.block import Block
from greekbench.estimators.base.estimator import Estimator, Tally
from greekbench.estimators.base.method import Bias
from greekbench.estimators.base.samples import Samples, signed
from greekbench.estimators.shared.narrow_steps import too_narrow
from greekbench.estimators.smoothing.bandwidth import (
    CORRECTED_BIAS,
    NOT_FOR_SOBOL,
    WIDER,
    Epsilon,
    Widths,
    choose_widths,
    epsilon_of,
    spread_of,
)
from greekbench.estimators.smoothing.samples import smoothed_samples
from greekbench.models.base.model import TransformModel
from greekbench.payoffs.parts.terms import Step, Terms
from greekbench.problems.base import Move
from greekbench.problems.pricing import Problem, Target
from greekbench.references.exact import Exact
from greekbench.schemes.base import Scheme

#: The pilot is the start of the run: this many paths, or this many numbers if that is less.
PILOT_PATHS = 100_000
PILOT_NUMBERS = 2**22


class SmoothingEstimator(Estimator):
    epsilon: Epsilon = "auto"

    @abstractmethod
    def smooth_step(self, epsilon: float) -> tuple[Step, float]:
        """The stand-in for 1{h ≥ 0}, and the distance beyond which it is that indicator."""

    @abstractmethod
    def smoothed_mean(self, target: Target, epsilon: float) -> Exact: ...

    def sample(self, block: Block, quantities: Sequence[Quantity]) -> Sequence[Samples]:
        assert self.epsilon != "auto"
        return smoothed_samples(block, quantities, *self.smooth_step(self.epsilon))

    def tally(self, quantities: Sequence[Quantity]) -> Tally:
        return (SelfTuning if self.epsilon == "auto" else Tally)(self, quantities)

    def unfit(self, target: Target, scheme: Scheme) -> str | None:
        if self.epsilon == "auto" and self.sampler == "sobol":
            return NOT_FOR_SOBOL
        return scheme.path_refusal(target.quantity.wrt)

    def caution(self, target: Target, scheme: Scheme) -> str | None:
        if hidden := target.problem.hidden_break(target.quantity.wrt):
            return f"{hidden}, so it may be biased"
        # A derivative of order 1 of a jump is a density, and each further order a slope of it.
        order = target.quantity.order - target.problem.continuous
        if self.epsilon == "auto" and order > 0 and _has_sharp_peak(target.problem, scheme, order):
            return "the density has a sharp peak, which the choice of ε and its interval may miss"
        if self.epsilon != "auto" and not self._is_noiseless(target.problem):
            _, reach = self.smooth_step(self.epsilon)
            # A normal kernel's reach is nine of its sds, and the paths within two of them count.
            if reason := too_narrow(target, reach / 4 / target.problem.scale("strike"), "ε"):
                return reason
        return scheme.path_caution(target.quantity.wrt)

    def exact_mean(self, target: Target) -> Exact:
        if self.epsilon == "auto":
            return super().exact_mean(target)
        return self.smoothed_mean(target, self.epsilon)

    def bias(self, target: Target) -> Bias:
        return "fading" if self.epsilon == "auto" else "fixed"

    def slack(self, target: Target) -> float:
        return CORRECTED_BIAS if self.epsilon == "auto" else 0.0


def _has_sharp_peak(problem: Problem, scheme: Scheme, order: int) -> bool:
    """Whether the density has a cusp, or a peak many times narrower than its standard deviation."""
    model, horizon = problem.model, problem.payoff.maturity
    deviation = model.deviation(horizon)
    if not deviation:
        return False
    if 0 < scheme.noise_moments() < order + 1:
        return True
    if not isinstance(model, TransformModel):
        return False
    # A smooth law's transform has died away at eight over its standard deviation.
    frequency = 8 / (deviation / model.spot if model.logarithmic else deviation)
    return bool(
        model.cumulant(np.array([1j * frequency]), np.array([horizon]), np.ones(1)).real[0] > -3
    )


class SelfTuning(Tally):
    """Holds back the first blocks' payoff terms, picks a width per quantity, then streams."""

    estimator: SmoothingEstimator

    def __init__(self, estimator: Estimator, quantities: Sequence[Quantity]) -> None:
        super().__init__(estimator, quantities)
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
        step, reach = self.estimator.smooth_step(epsilon_of(width))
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
