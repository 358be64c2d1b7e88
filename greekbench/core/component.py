"""Models, payoffs and estimators are immutable bundles of validated settings, found by name."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable, Mapping
from functools import reduce
from operator import or_
from types import UnionType
from typing import Annotated, Any, ClassVar, Generic, Self, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from greekbench.autodiff.jet import Real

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

    name: ClassVar[str]
    #: Ordinary settings, away from any paper's, for `greekbench list` and the contract check.
    typical: ClassVar[dict[str, Any]] = {}

    @classmethod
    def example_settings(cls) -> dict[str, Any]:
        return cls.typical

    @classmethod
    def example(cls) -> Self:
        return cls(**cls.example_settings())

    def parameters(self) -> dict[str, float]:
        """The settings that a derivative can be taken in."""
        return {name: value for name, value in self if isinstance(value, float)}

    def shifted(self, shifts: Mapping[str, Real]) -> Self:
        """A copy with each shift, a number or a jet, added to its parameter. Not validated."""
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


def is_built_in(component: Component) -> bool:
    return type(component).__module__.startswith("greekbench.")


def bare(kind: Any) -> Any:
    """A type without `| None` and without bounds. Other unions stay unions."""
    if get_origin(kind) in (Union, UnionType):
        options = [bare(option) for option in get_args(kind) if option is not type(None)]
        return reduce(or_, options)
    return bare(get_args(kind)[0]) if get_origin(kind) is Annotated else kind


C = TypeVar("C", bound=Component)
K = TypeVar("K", bound=type[Component])


class Registry(Generic[C]):
    """The components of one kind. Every module of `package` is searched, so a file is enough."""

    def __init__(self, kind: str, package: str) -> None:
        self.kind = kind
        self._package = package
        self._classes: dict[str, Any] = {}
        self._searched = False

    def register(self, name: str, *aliases: str) -> Callable[[K], K]:
        def decorate(cls: K) -> K:
            cls.name = name
            self._classes.update(dict.fromkeys((name, *aliases), cls))
            return cls

        return decorate

    def by_name(self) -> dict[str, type[C]]:
        """Every name and alias, in alphabetical order."""
        if not self._searched:
            for module in pkgutil.walk_packages(
                importlib.import_module(self._package).__path__, f"{self._package}."
            ):
                importlib.import_module(module.name)
            self._searched = True
        return dict(sorted(self._classes.items()))

    def classes(self) -> list[type[C]]:
        return [cls for name, cls in self.by_name().items() if name == cls.name]
