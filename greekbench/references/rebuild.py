"""Problems at other parameter values, built anew from their settings.

The estimators move a parameter with `shifted`. If the references did too, a slip in `shifted`
would change both alike and go unseen. So here every model and payoff goes through its constructor.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from greekbench.core.component import Component
from greekbench.models.heston import Heston
from greekbench.models.losses.quadratic_loss import QuadraticLoss
from greekbench.problems.base import P
from greekbench.problems.pricing import Problem
from greekbench.problems.risk import RiskProblem

C = TypeVar("C", bound=Component)


def rebuilt(problem: P, changes: Mapping[str, float]) -> P:
    """The problem with each change added to its parameter."""
    moved: Any
    if isinstance(problem, RiskProblem):
        measure, in_model = problem.measure, dict(changes)
        if "maturity" in changes:
            horizon = problem.horizon + in_model.pop("maturity")
            measure = type(measure)(**dict(measure) | {"horizon": horizon})
        moved = replace(problem, model=_component(problem.model, in_model), measure=measure)
        return moved
    assert isinstance(problem, Problem)
    own = type(problem.payoff).model_fields
    moved = replace(
        problem,
        model=_component(problem.model, {k: h for k, h in changes.items() if k not in own}),
        payoff=_component(problem.payoff, {k: h for k, h in changes.items() if k in own}),
    )
    return moved


def _component(component: C, changes: Mapping[str, float]) -> C:
    if not changes:
        return component
    settings: dict[str, Any] = dict(component)
    for name, change in changes.items():
        if isinstance(settings.get(name), float):
            settings[name] += change
        elif isinstance(component, Heston) and name == "sigma":
            settings["v0"] = (math.sqrt(settings["v0"]) + change) ** 2
        elif isinstance(component, QuadraticLoss):
            setting, *indices = re.findall(r"\w+", name)
            settings[setting] = _array(settings[setting], indices, change, setting == "covariance")
        else:
            # A plug-in's parameter that is none of its settings: only the plug-in can move it.
            return component.shifted(changes)
    if settings.get("times") and "maturity" in changes:
        stretch = settings["maturity"] / dict(component)["maturity"]
        settings["times"] = tuple(min(t * stretch, settings["maturity"]) for t in settings["times"])
    return type(component)(**settings)


def _array(values: Any, indices: list[str], change: float, symmetric: bool) -> Any:
    array, index = np.array(values), tuple(map(int, indices))
    for place in {index, index[::-1]} if symmetric else {index}:
        array[place] += change
    return array.tolist()
