"""Models, payoffs, measures and estimators are immutable bundles of validated settings."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from operator import or_
from types import UnionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    Self,
    TypeVar,
    Union,
    cast,
    get_args,
    get_origin,
)

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from greekbench.autodiff.derivatives import moves
from greekbench.autodiff.number import Real, value_of

T = TypeVar("T")

#: The type of a setting that must be above 0, as in `sigma: gb.Positive`.
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]


class SettingError(ValueError):
    """Settings that are each valid, but not together. `setting` is the one to look at first."""

    def __init__(self, setting: str, message: str) -> None:
        super().__init__(message)
        self.setting = setting


class Component(BaseModel):
    """A named set of settings. Its real-valued settings are its parameters."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True, validate_default=True
    )

    #: What a config calls it. `register` sets this.
    name: ClassVar[str]
    #: Ordinary settings, away from any paper's, for `greekbench list` and the contract check.
    typical: ClassVar[dict[str, Any]] = {}

    @classmethod
    def example_settings(cls) -> dict[str, Any]:
        """The settings of `example`: `typical`, and usual values for those that a base class needs."""
        return cls.typical

    @classmethod
    def example(cls) -> Self:
        """An instance with ordinary settings."""
        return cls(**cls.example_settings())

    def parameters(self) -> dict[str, float]:
        """The settings that a derivative can be taken in."""
        return {name: value for name, value in self if isinstance(value, float)}

    def shifted(self, shifts: Mapping[str, Real]) -> Self:
        """A copy with each shift, a number or a jet, added to the parameter that it is keyed by.

        The copy is not validated, since a jet is no float. `is_valid` checks one made with numbers.
        """
        return self.model_copy(update={k: getattr(self, k) + by for k, by in shifts.items()})

    def is_valid(self) -> bool:
        """Whether a shifted copy is still within its bounds."""
        try:
            type(self)(**dict(self))
        except ValidationError:
            return False
        return True

    def describe(self) -> dict[str, Any]:
        """The name and the settings as plain data.

        Defaults are left out, so a new setting changes no existing seed.
        """
        fields = type(self).model_fields
        return {"name": self.name} | {k: v for k, v in self if v != fields[k].default}

    @classmethod
    def setting_type(cls, setting: str) -> Any:
        """The type of a setting, without `| None` and without its bounds."""
        return bare(cls.model_fields[setting].annotation)


def is_built_in(component: Component | type[Component]) -> bool:
    """Whether the component, or its class, is part of the package and no plug-in."""
    return component.__module__.startswith("greekbench.")


def without_derivatives(component: T) -> T:
    """The component with plain numbers for the jets that `shifted` put in its parameters."""
    settings = cast(Component, component)
    values = {name: float(value_of(x)) for name, x in settings if moves(x)}
    return cast(T, settings.model_copy(update=values)) if values else component


def bare(kind: Any) -> Any:
    """A type without `| None` and without bounds. Other unions stay unions."""
    if get_origin(kind) in (Union, UnionType):
        options = [bare(option) for option in get_args(kind) if option is not type(None)]
        return reduce(or_, options)
    return bare(get_args(kind)[0]) if get_origin(kind) is Annotated else kind
