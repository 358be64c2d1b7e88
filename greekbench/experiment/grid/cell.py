"""One cell of the grid: an estimator, a quantity and a sample size, on one problem."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from greekbench.core.component import Component
from greekbench.core.quantity import Quantity
from greekbench.engine.settings import COMPILED, Machinery
from greekbench.estimators.base.method import Method
from greekbench.problems.base import BaseProblem, Goal

#: The axes that every grid has. The others are dotted paths such as `model.nu`.
PLAIN_AXES = ("case", "estimator", "quantity", "samples", "epsilon", "replications", "seed")


@dataclass(frozen=True)
class Cell:
    """One estimator of one quantity of one problem, run `replications` times on `samples` paths.

    `label` is the estimator's name in tables, and `case` the label of the entry under `cases:`.
    """

    problem: BaseProblem
    estimator: Method[Any]
    quantity: Quantity
    samples: int
    replications: int
    seed: int
    label: str
    case: str | None = None
    machinery: Machinery = COMPILED

    @property
    def target(self) -> Goal[Any]:
        """What the estimator is asked for: the problem, the quantity and the sample size."""
        return Goal(self.problem, self.quantity, self.samples)

    @property
    def identity(self) -> Hashable:
        """The cell without its seed, machinery, labels and number of replications.

        Printed numbers are matched to cells by this, so they still apply under `--seed`.
        """
        return self.estimator, self.target

    @property
    def components(self) -> dict[str, Component]:
        """The model, the payoff or measure, and the estimator, by their keys in a config."""
        return self.problem.components | {"estimator": self.estimator}

    def axes(self) -> list[str]:
        """The names of all the axes on which this cell has a `setting`."""
        return [
            *PLAIN_AXES,
            *(
                f"{section}.{name}"
                for section, component in self.components.items()
                for name in ("name", *type(component).model_fields)
            ),
        ]

    def setting(self, axis: str) -> Any:
        """The cell's value on an axis; None if the axis does not apply to it."""
        section, _, name = axis.partition(".")
        if name:
            value = getattr(self.components.get(section), name, None)
            return None if callable(value) else value  # a plug-in may have a method of this name
        if axis == "epsilon":
            return self.setting("estimator.epsilon")
        if axis == "quantity":
            return self.quantity.name
        return self.label if axis == "estimator" else getattr(self, axis)
