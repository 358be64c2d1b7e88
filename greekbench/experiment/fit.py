"""Refuse what does not fit before anything runs, and say what would."""

from __future__ import annotations

from collections.abc import Iterator

from greekbench.core.quantity import GREEKS, Quantity, quantity_named
from greekbench.estimators.base import ESTIMATORS, Estimator
from greekbench.experiment.errors import ConfigError, Place, unknown
from greekbench.experiment.nodes import Node, as_text, canonical
from greekbench.problem import Problem, Target


def quantity_of(node: Node, problem: Problem) -> Quantity:
    name = canonical(as_text(node, "a quantity"))
    quantity = quantity_named(name)
    offered = [option.name for option in quantities_of(problem)]
    if quantity is None:
        first_order = [option for option in offered if not option.startswith("d2/")]
        raise unknown(node.place, "quantity", name, first_order)
    for parameter in quantity.wrt:
        if parameter not in problem.parameters():
            what = f"parameter in {name}, for {problem.model.name} and {problem.payoff.name}:"
            raise unknown(node.place, what, parameter, problem.parameters())
    return quantity


def quantities_of(problem: Problem) -> list[Quantity]:
    """Every quantity that the problem has, once each, under its usual name."""
    parameters = problem.parameters()
    names = [*GREEKS, *(f"d/d{p}" for p in parameters), *(f"d2/d{p}2" for p in parameters)]
    found: dict[tuple[str, ...], Quantity] = {}
    for quantity in filter(None, map(quantity_named, names)):
        if set(quantity.wrt) <= parameters.keys():
            found.setdefault(quantity.wrt, quantity)
    return list(found.values())


def stock_estimators() -> Iterator[Estimator]:
    """Each method with its default settings, and some ε if it needs one."""
    for cls in ESTIMATORS.classes():
        needed = [name for name, field in cls.model_fields.items() if field.is_required()]
        if needed in ([], ["epsilon"]):
            yield cls(**dict.fromkeys(needed, 0.01))


def sound_estimators(target: Target) -> list[str]:
    """The methods that run on the target without a warning."""
    return [
        estimator.name
        for estimator in stock_estimators()
        if estimator.refusal(target) is None and estimator.warning(target) is None
    ]


def require_fit(estimator: Estimator, target: Target, place: Place) -> None:
    reason = estimator.refusal(target)
    if reason is None:
        return
    problem = target.problem
    others = [name for name in sound_estimators(target) if name != estimator.name]
    raise ConfigError(
        place,
        f"{estimator.name} cannot estimate {target.quantity.name} of a {problem.payoff.name} under "
        f"{problem.model.name}: {reason}" + (f". These can: {', '.join(others)}" if others else ""),
    )
