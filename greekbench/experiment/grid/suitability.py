"""Which quantities a problem has, and which estimators suit it. This is checked before any run."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from greekbench.core.objections import Cannot, Objection, reason_of
from greekbench.core.quantity import GREEKS, Quantity, quantity_named
from greekbench.estimators.base.failures import cause_of
from greekbench.estimators.base.method import Method, objection_to
from greekbench.experiment.grid.problems import estimators_of
from greekbench.experiment.reading.errors import ConfigError, Place, unknown
from greekbench.experiment.reading.nodes import Node, as_text, canonical
from greekbench.problems.base import BaseProblem, Goal


def _names(problem: BaseProblem) -> str:
    model, asked = problem.components.values()
    return f"a {asked.name} under {model.name}"


def quantity_of(node: Node, problem: BaseProblem) -> Quantity:
    """The quantity that a config names. Raises `ConfigError` if the problem has no such quantity."""
    name = canonical(as_text(node, "a quantity"))
    quantity, parameters = quantity_named(name), problem.parameters()
    if quantity is None:
        offered = [option.name for option in quantities_of(problem) if option.name[:3] != "d2/"]
        raise unknown(node.place, "quantity", name, offered)
    for parameter in quantity.wrt:
        if parameter in parameters:
            continue
        if name in GREEKS and name in parameters:
            cause = (
                f"{name} is the Greek, which {_names(problem)} lacks; the parameter is d/d{name}"
            )
            raise ConfigError(node.place, cause)
        raise unknown(
            node.place, f"parameter in {name}, for {_names(problem)}:", parameter, parameters
        )
    return quantity if quantity.wrt else Quantity(problem.value_name, ())


def quantities_of(problem: BaseProblem) -> list[Quantity]:
    """Every quantity that the problem has, once each, under its usual name."""
    parameters = problem.parameters()
    derivatives = [*(f"d/d{p}" for p in parameters), *(f"d2/d{p}2" for p in parameters)]
    found: dict[tuple[str, ...], Quantity] = {}
    for quantity in filter(None, map(quantity_named, [problem.value_name, *GREEKS, *derivatives])):
        if set(quantity.wrt) <= parameters.keys():
            found.setdefault(quantity.wrt, quantity)
    return list(found.values())


def stock_estimators(problem: BaseProblem) -> Iterator[Method[Any]]:
    """Each method with its default settings, and some ε if it needs one."""
    for cls in estimators_of(problem).classes():
        if (settings := cls._stock_settings(problem)) is not None:
            yield cls(**settings)


def sound_estimators(target: Goal[Any]) -> list[Method[Any]]:
    """The methods that run on the target without a warning."""
    return [e for e in stock_estimators(target.problem) if objection_or_error(e, target) is None]


def objection_or_error(estimator: Method[Any], target: Goal[Any]) -> Objection | None:
    """The estimator's objection. An error that a plug-in raises meanwhile becomes a `Cannot`."""
    try:
        return objection_to(estimator, target)
    except Exception as error:
        return Cannot(cause_of(error))


def require_fit(estimator: Method[Any], target: Goal[Any], place: Place) -> None:
    """Raise `ConfigError` if the estimator cannot run on the target, naming those that can."""
    reason = reason_of(Cannot, objection_or_error(estimator, target))
    if reason is None:
        return
    others = [other.name for other in sound_estimators(target) if other.name != estimator.name]
    raise ConfigError(
        place,
        f"{estimator.name} cannot estimate {target.quantity.name} of {_names(target.problem)}: "
        + reason
        + (f". These can: {', '.join(others)}" if others else ""),
    )
