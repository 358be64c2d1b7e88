"""Hold a plug-in to the contract that the built-in components keep."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from greekbench.analysis.contract import Clause, clauses
from greekbench.core.component import Component
from greekbench.estimators.method import Method
from greekbench.estimators.risk.base import RiskEstimator
from greekbench.experiment.errors import ConfigError, Place
from greekbench.experiment.fit import stock_estimators
from greekbench.experiment.plugins import load_plugins
from greekbench.models.base import MODELS, BaseModel, Model
from greekbench.payoffs.base import PAYOFFS, Payoff
from greekbench.payoffs.measures import ConditionalValueAtRisk, Quantile
from greekbench.problems.base import BaseProblem
from greekbench.problems.pricing import Problem
from greekbench.problems.risk import RiskProblem

HOSTS = ("black_scholes", "ornstein_uhlenbeck", "variance_gamma")


def _example(cls: type[Component], **defaults: Any) -> Any:
    try:
        return cls(**defaults | dict(cls.example_settings()))
    except ValidationError as error:
        missing = ", ".join(str(e["loc"][0]) for e in error.errors() if e["loc"])
        cause = f"the check needs valid settings; give {missing} in the class's `typical` dict"
        raise ConfigError(Place(cls.name), cause) from None


def _pricing(model: Model) -> list[BaseProblem]:
    kinds, common = PAYOFFS.by_name(), {"strike": 1.04 * model.spot, "maturity": 0.7}
    asian: dict[str, Any] = {"average": "arithmetic", "dates": 3}
    payoffs = (
        kinds["call"](**common),
        kinds["digital_put"](**common),
        kinds["put"](**common, **asian),
    )
    return [Problem.of(model, payoff) for payoff in payoffs]


def _risks(model: Any) -> list[BaseProblem]:
    return [RiskProblem(model, m) for m in (Quantile(level=0.8), ConditionalValueAtRisk(level=0.7))]


def _trials(cls: type[Component]) -> Iterator[tuple[BaseProblem, list[Method[Any]]]]:
    """An estimator meets built-in problems. A model or payoff meets the built-in estimators."""
    hosts: list[Any] = [MODELS.by_name()[name].example() for name in HOSTS]
    if issubclass(cls, Method):
        needs = (
            {"epsilon": 0.1}
            if "epsilon" in cls.model_fields and cls.model_fields["epsilon"].is_required()
            else {}
        )
        kind = _risks if issubclass(cls, RiskEstimator) else _pricing
        yield from ((problem, [_example(cls, **needs)]) for host in hosts for problem in kind(host))
        return
    if issubclass(cls, Payoff):
        problems: list[BaseProblem] = [Problem.of(hosts[0], _example(cls, strike=94, maturity=0.7))]
    else:
        assert issubclass(cls, BaseModel)
        problems = (_pricing if issubclass(cls, Model) else _risks)(_example(cls))
    for problem in problems:
        yield (
            problem,
            [e for e in stock_estimators(problem) if type(e).__module__.startswith("greekbench.")],
        )


def check_contract(
    plugin: str | Path | type[Component], samples: int = 30_000, seed: int = 0
) -> list[Clause]:
    """Try a registered class, or all that a file registers, on every quantity.

    Each clause has a `status`: "agrees" with an independent value, "refused" or "warned" with a
    reason, or "broken".
    """
    classes = [plugin] if isinstance(plugin, type) else load_plugins([plugin])
    return [c for cls in classes for trial in _trials(cls) for c in clauses(*trial, samples, seed)]
