"""The outcome for one estimator and one quantity of one problem."""

from __future__ import annotations

import math
from typing import Any, Literal, NamedTuple

from greekbench.core.quantity import Quantity
from greekbench.estimators.base.method import Method
from greekbench.problems.base import BaseProblem

Status = Literal["agrees", "inconclusive", "warned", "refused", "broken"]


class Clause(NamedTuple):
    problem: BaseProblem
    estimator: Method[Any]
    quantity: Quantity
    status: Status
    detail: str
    #: The error that could have gone unseen, as a share of the value. It is 0 path by path.
    allowance: float = math.nan

    @property
    def subject(self) -> str:
        model, asked = self.problem.components.values()
        steps = " with Euler steps" * (getattr(model, "scheme", None) == "euler")
        features = [getattr(asked, name, None) for name in ("average", "knock")]
        kind = "".join(f" ({feature})" for feature in features if feature)
        return (
            f"{self.estimator.name} for {self.quantity.name} of a {asked.name}{kind} "
            f"under {model.name}{steps}"
        )
