"""The released hooks of `Estimator` and `RiskEstimator`.

Their reasons came in layers, each of which called the next: `refusal` and `warning`, then
`obstacle` and `weakness`, then `unfit` and `caution`. Today an estimator has `objections`. Its exact
expectation is the business of `references.biases`, which looks for a plug-in's own first.
"""

from __future__ import annotations

import pkgutil
from typing import Any

from greekbench.adapters.hooks import (
    Adapted,
    adapt,
    beware_in,
    cannot_in,
    objections_from,
    unadapted,
)
from greekbench.core.component import Component
from greekbench.core.objections import Beware, Objections, only_of

#: The references are built on the estimators, so they are looked up only when a plug-in asks.
EXPECTATIONS = "greekbench.references.biases.expectation"


def _reference(name: str) -> Any:
    return pkgutil.resolve_name(f"{EXPECTATIONS}:{name}")


class ReleasedMethod(Adapted, Component):
    """The hooks that estimators of payoffs and of risk measures had in common."""

    @classmethod
    def _adapt_hooks(cls) -> None:
        super()._adapt_hooks()
        adapt(cls, ("refusal", "warning"), "_all_objections", _all_objections)
        adapt(cls, ("obstacle", "weakness"), "_problem_objections", _problem_objections)

    def refusal(self, target: Any) -> str | None:
        """Released hook. Yield `Cannot` from `objections`."""
        return cannot_in(unadapted(self, "_all_objections")(target))

    def warning(self, target: Any) -> str | None:
        """Released hook. Yield `Beware` from `objections`."""
        return beware_in(unadapted(self, "_all_objections")(target))

    def obstacle(self, target: Any) -> str | None:
        """Released hook. Yield `Cannot` from `objections`."""
        return cannot_in(unadapted(self, "_problem_objections")(target))

    def weakness(self, target: Any) -> str | None:
        """Released hook. Yield `Beware` from `objections`."""
        return beware_in(unadapted(self, "_problem_objections")(target))

    def expectation(self, target: Any) -> Any:
        """Released hook: what the mean of the runs converges to, as (value, error)."""
        return _reference("on_simulated_paths")(self, target)


def _all_objections(method: ReleasedMethod, target: Any) -> Objections:
    return objections_from(method.refusal, method.warning, target)


def _problem_objections(method: ReleasedMethod, target: Any) -> Objections:
    return objections_from(method.obstacle, method.weakness, target)


class ReleasedEstimator(ReleasedMethod):
    """The hooks of an estimator for payoffs."""

    @classmethod
    def _adapt_hooks(cls) -> None:
        super()._adapt_hooks()
        adapt(cls, ("unfit", "caution"), "objections", _objections)

    def unfit(self, target: Any, scheme: Any) -> str | None:
        """Released hook. Yield `Cannot` from `objections`."""
        return cannot_in(_unadapted(self, target, scheme))

    def caution(self, target: Any, scheme: Any) -> str | None:
        """Released hook. Yield `Beware` from `objections`."""
        return beware_in(_unadapted(self, target, scheme))

    def exact_mean(self, target: Any) -> Any:
        """Released hook: the expectation of a sample on exact paths, as (value, error)."""
        return _reference("on_exact_paths")(self, target)


def _objections(estimator: ReleasedEstimator, target: Any, scheme: Any) -> Objections:
    return objections_from(estimator.unfit, estimator.caution, target, scheme)


def _unadapted(estimator: Any, target: Any, scheme: Any) -> Objections:
    yield from unadapted(estimator, "objections")(target, scheme)
    yield from unadapted(estimator, "_unmet_needs")(target, scheme)


class ReleasedRiskEstimator(ReleasedMethod):
    """The hooks of an estimator for risk measures."""

    @classmethod
    def _adapt_hooks(cls) -> None:
        super()._adapt_hooks()
        adapt(cls, ("unfit", "sample_refusal"), "_sample_objections", _sample_objections)
        adapt(cls, ("scheme_refusal",), "_unmet_needs", _unmet_needs)

    def unfit(self, measure: Any, quantity: Any, samples: int) -> str | None:
        """Released hook. Yield `Cannot` from `objections`."""
        return None

    def sample_refusal(self, measure: Any, quantity: Any, samples: int) -> str | None:
        """Released hook. Yield `Cannot` from `objections`."""
        common = cannot_in(unadapted(self, "_sample_objections")(measure, quantity, samples))
        return common or self.unfit(measure, quantity, samples)

    def scheme_refusal(self, target: Any, scheme: Any) -> str | None:
        """Released hook. Set `needs`, or yield `Cannot` from `objections`."""
        return cannot_in(unadapted(self, "_unmet_needs")(target, scheme))

    def limit(self, target: Any) -> Any:
        """Released hook: what the estimate tends to on exact paths, as (value, error)."""
        return _reference("on_exact_paths")(self, target)


def _sample_objections(estimator: ReleasedRiskEstimator, *arguments: Any) -> Objections:
    return objections_from(estimator.sample_refusal, None, *arguments)


def _unmet_needs(estimator: ReleasedRiskEstimator, target: Any, scheme: Any) -> Objections:
    yield from objections_from(estimator.scheme_refusal, None, target, scheme)
    yield from only_of(Beware, unadapted(estimator, "_unmet_needs")(target, scheme))
