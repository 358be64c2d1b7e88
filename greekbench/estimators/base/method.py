"""What all estimators share, of a payoff or of a risk measure."""

from __future__ import annotations

from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Generic, Literal, Self

from pydantic import Field, model_validator

from greekbench.adapters.estimators import ReleasedMethod
from greekbench.core.component import SettingError
from greekbench.core.objections import Beware, Cannot, Need, Objection, Objections, gravest
from greekbench.engine.sobol import BITS
from greekbench.estimators.base.construction import Construction
from greekbench.models.base.model import Model
from greekbench.problems.base import Goal, P
from greekbench.schemes.base import Scheme, unmet

#: "fading" is small beside the error of one pseudo-random run, once the interval has corrected it.
#: It does not average out over many runs, and Sobol points lay it bare.
Bias = Literal["none", "fading", "fixed"]


class Method(ReleasedMethod, Generic[P]):
    """The settings and declarations of any estimator. A `target` has `problem`, `quantity`, `samples`."""

    sampler: Literal["pseudo", "sobol"] = "pseudo"
    #: How many independent scramblings share a Sobol run's M points. Two or more give the run an
    #: error bar of its own. A config with one replication gets 8.
    scrambles: Annotated[int, Field(ge=1, le=1024)] = 1

    #: The orders of derivative that the method estimates, besides the value itself.
    orders: ClassVar[tuple[int, ...]] = (1, 2)
    #: What it needs of the scheme. It is refused, or warned of, where the scheme objects to one.
    needs: ClassVar[tuple[Need, ...]] = ()
    #: Whether it works from prices at other parameters, and so can take a one-sided derivative.
    _compares_prices: ClassVar[bool] = False

    @model_validator(mode="after")
    def _has_points_to_scramble(self) -> Self:
        if self.scrambles > 1 and self.sampler != "sobol":
            raise SettingError("scrambles", "scrambles applies only with sampler: sobol")
        return self

    @abstractmethod
    def construction(self, problem: P) -> Construction:
        """How the samples are made: by default, by the model's own scheme. It may raise `Cannot`."""

    def objections(self, target: Goal[P], scheme: Scheme) -> Objections:
        """Yield `Cannot` to refuse the target, or `Beware` to run on it with a warning.

        The order of the derivative, the `needs` and the problem itself are checked for you.
        """
        yield from ()

    @classmethod
    def _stock_settings(cls, problem: P) -> dict[str, Any] | None:
        """Settings for `list`, `estimate` and the contract to try; None if it takes a choice."""
        needed = [name for name, field in cls.model_fields.items() if field.is_required()]
        return dict.fromkeys(needed, 0.01) if needed in ([], ["epsilon"]) else None

    def slack(self, target: Goal[P]) -> float:
        """How far the mean centre of the runs may be from its exact expectation, in sds of a run.

        It is above 0 where the expectation is a limit for large M.
        """
        return 0.0

    def bias(self, target: Goal[P]) -> Bias:
        """Whether the method has a bias on this target: "none", "fading" or "fixed".

        A fading bias is small beside the standard error of one run, at any M.
        """
        return "none"

    def _is_noiseless(self, problem: P) -> bool:
        """Whether samples that are all alike are so by design, and not for lack of rarer paths."""
        model = problem.components["model"]
        return isinstance(model, Model) and model.deviation(1.0) == 0

    def section(self, target: Goal[P]) -> Goal[P]:
        """The target with the samples of one Sobol scrambling; without scramblings, the same."""
        return target._replace(samples=target.samples // self.scrambles)

    def _all_objections(self, target: Goal[P]) -> Objections:
        order, section = target.quantity.order, self.section(target)
        if order and order not in _listed(self.orders):
            yield Cannot(f"it does not estimate {'first' if order == 1 else 'second'} derivatives")
        if self.sampler == "sobol" and not 2 <= section.samples <= 2**BITS:
            yield Cannot(
                f"each of its {self.scrambles} scramblings must have from 2 to 2^{BITS} points"
            )
        yield from self._problem_objections(section)
        if self.sampler == "sobol" and section.samples.bit_count() > 1:
            yield Beware("Sobol points are balanced only when their number is a power of 2")

    @abstractmethod
    def _problem_objections(self, target: Goal[P]) -> Objections:
        """Those that hold for every method on this kind of problem, and then `own_objections`."""

    def _unmet_needs(self, target: Goal[P], scheme: Scheme) -> Objections:
        for need in _listed(self.needs):
            # A plug-in for version 0.1 may mean something else by `needs`.
            if any(need is known or need == known.value for known in Need):
                yield from unmet(Need(need), scheme, target.quantity.wrt)


def _listed(declared: Any) -> list[Any]:
    """The items of a declaration, which may be a single one without its tuple."""
    return (
        list(declared)
        if isinstance(declared, tuple | list | set | frozenset | range)
        else [declared]
    )


def own_objections(method: Method[P], target: Goal[P], scheme: Scheme) -> Objections:
    """What the method itself objects to on this scheme, and what the scheme says to its needs."""
    found: Any = method.objections(target, scheme) or ()
    # An objection that a plug-in returns, in place of yielding it, counts too.
    returned: Any = found if isinstance(found, Objection | str) else (yield from found)
    if returned:
        yield returned
    yield from method._unmet_needs(target, scheme)


def objection_to(method: Method[P], target: Goal[P]) -> Objection | None:
    """Why the method cannot run on the target; else why its result may mislead; else None."""
    return gravest(method._all_objections(target))


def is_reliable(method: Method[P], target: Goal[P]) -> bool:
    """Whether nothing speaks against the method here, apart from the number of Sobol points."""
    return gravest(method._problem_objections(method.section(target))) is None
