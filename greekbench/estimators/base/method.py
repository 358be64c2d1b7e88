"""What the runner needs of any estimator, of a payoff or of a risk measure."""

from __future__ import annotations

import textwrap
import traceback
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Generic, Literal, NamedTuple, Protocol, Self

from pydantic import Field, model_validator

from greekbench.core.component import Component, SettingError
from greekbench.core.quantity import Quantity
from greekbench.core.run import EstimationError, Run
from greekbench.engine.source import BITS
from greekbench.engine.streams import Streams
from greekbench.models.base.model import Model
from greekbench.problems.base import BaseProblem, Goal, P
from greekbench.references.exact import Exact, NoReferenceError
from greekbench.references.truth import truth
from greekbench.schemes.base import Scheme, UnfitError
from greekbench.schemes.refinement import AS_SET, simulated_law


class Request(NamedTuple):
    problem: Any
    estimator: Any
    quantities: tuple[Quantity, ...]


#: A run for each quantity of a request, or why there is none.
Reply = Sequence[Run | str]

#: "fading" is small beside the error of one pseudo-random run, once the interval has corrected it.
#: It does not average out over many runs, and Sobol points lay it bare.
Bias = Literal["none", "fading", "fixed"]


class Simulator(Protocol):
    def replicate(self, requests: Sequence[Request], streams: Streams) -> list[Reply]:
        """Simulate once, and answer every request from those samples."""


class Construction(ABC):
    """How samples are made. Estimators with equal designs share them."""

    @abstractmethod
    def simulator(self, problem: Any, samples: int) -> Simulator: ...

    @abstractmethod
    def width(self, problem: Any) -> int:
        """About how many random numbers a path takes."""

    @abstractmethod
    def scheme(self, problem: Any) -> Scheme: ...

    def simulated(self, problem: Any) -> Any:
        """The problem under the law that the simulated paths have. Raises `NoReferenceError`."""
        law = simulated_law(problem.model, self.scheme(problem))
        if law is None:
            raise NoReferenceError("the bias of the simulation is not known exactly")
        return replace(problem, model=law, resolution=AS_SET)

    def simulated_truth(self, problem: Any, quantity: Quantity) -> Exact:
        """What a method without a bias of its own would converge to on these paths."""
        if self.scheme(problem).distortion:
            raise NoReferenceError("the bias of the table is not known exactly")
        return truth(self.simulated(problem), quantity)

    def bytes_per_sample(self, requests: Sequence[Request]) -> int:
        """The memory that a run needs for each of its samples."""
        return 0


class UnknownTruthError(NoReferenceError):
    """The estimator is unbiased for `problem`, but the true value is not known."""

    def __init__(self, reason: str, problem: BaseProblem) -> None:
        super().__init__(reason)
        self.problem = problem


def cause_of(error: BaseException) -> str:
    """A message that names the last line outside this package and its libraries, if there is one."""
    if isinstance(error, EstimationError):
        return str(error)
    places = [
        f" ({frame.f_code.co_filename}:{line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0]
        not in ("greekbench", "numpy", "scipy")
    ]
    return f"{type(error).__name__}: {textwrap.shorten(str(error), 200)}" + "".join(places[-1:])


class Method(Component, Generic[P]):
    sampler: Literal["pseudo", "sobol"] = "pseudo"
    #: How many independent scramblings share a Sobol run's M points. Two or more give the run an
    #: error bar of its own. A config with one replication gets 8.
    scrambles: Annotated[int, Field(ge=1, le=1024)] = 1

    #: The orders of derivative that the method estimates, besides the value itself.
    orders: ClassVar[tuple[int, ...]] = (1, 2)

    @model_validator(mode="after")
    def _has_points_to_scramble(self) -> Self:
        if self.scrambles > 1 and self.sampler != "sobol":
            raise SettingError("scrambles", "scrambles applies only with sampler: sobol")
        return self

    @abstractmethod
    def construction(self, problem: P) -> Construction:
        """May raise `UnfitError`."""

    @abstractmethod
    def obstacle(self, target: Goal[P]) -> str | None:
        """What keeps the method from this target. It may raise `UnfitError` instead."""

    @abstractmethod
    def weakness(self, target: Goal[P]) -> str | None:
        """Why the result may mislead, although the method runs."""

    @abstractmethod
    def expectation(self, target: Goal[P]) -> Exact:
        """What the mean of the runs converges to. Raises `NoReferenceError`."""

    def slack(self, target: Goal[P]) -> float:
        """How far the mean centre of the runs may be from `expectation`, in sds of one run.

        It is above 0 where the expectation is a limit for large M.
        """
        return 0.0

    def bias(self, target: Goal[P]) -> Bias:
        return "none"

    def _is_noiseless(self, problem: P) -> bool:
        """Whether samples that are all alike are so by design, and not for lack of rarer paths."""
        model = problem.components["model"]
        return isinstance(model, Model) and model.deviation(1.0) == 0

    def section(self, target: Goal[P]) -> Goal[P]:
        """The target of one scrambling."""
        return target._replace(samples=target.samples // self.scrambles)

    def refusal(self, target: Goal[P]) -> str | None:
        """Why this estimator cannot run on the target, or None if it can."""
        order = target.quantity.order
        if order and order not in self.orders:
            return f"it does not estimate {'first' if order == 1 else 'second'} derivatives"
        if self.sampler == "sobol" and not 2 <= self.section(target).samples <= 2**BITS:
            return f"each of its {self.scrambles} scramblings must have from 2 to 2^{BITS} points"
        try:
            return self.obstacle(self.section(target))
        except UnfitError as error:
            return str(error)

    def warning(self, target: Goal[P]) -> str | None:
        section = self.section(target)
        weakness = self.weakness(section)
        if weakness is None and self.sampler == "sobol" and section.samples.bit_count() > 1:
            return "Sobol points are balanced only when their number is a power of 2"
        return weakness
