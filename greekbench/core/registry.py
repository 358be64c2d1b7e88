"""Find a model, payoff, measure or estimator by the name that a config gives it."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from greekbench.core.component import Component, is_built_in

C = TypeVar("C", bound=Component)


K = TypeVar("K", bound=type[Component])


class Registry(Generic[C]):
    """The components of one kind. Every module of `package` is searched, so a file is enough."""

    def __init__(self, kind: str, package: str) -> None:
        self.kind = kind
        self._package = package
        self._classes: dict[str, Any] = {}
        self._built_in: dict[str, Any] = {}
        self._searched = False

    def register(self, name: str, *aliases: str) -> Callable[[K], K]:
        def decorate(cls: K) -> K:
            cls.name = name
            names = dict.fromkeys((name, *aliases), cls)
            self._classes.update(names)
            if is_built_in(cls):
                self._built_in.update(names)
            return cls

        return decorate

    def by_name(self) -> dict[str, type[C]]:
        """Every name and alias, in alphabetical order. A plug-in hides a built-in of its name."""
        if not self._searched:
            for module in pkgutil.walk_packages(
                importlib.import_module(self._package).__path__, f"{self._package}."
            ):
                importlib.import_module(module.name)
            self._searched = True
        return dict(sorted(self._classes.items()))

    def built_in(self) -> list[type[C]]:
        """The package's own classes, once each, whether or not a plug-in has taken their names."""
        self.by_name()
        return [cls for name, cls in sorted(self._built_in.items()) if name == cls.name]

    def taken_over(self) -> list[str]:
        """The built-in names that now stand for a plug-in."""
        return [name for name, cls in self._built_in.items() if self._classes[name] is not cls]

    def classes(self) -> list[type[C]]:
        """The classes that configs can name, once each."""
        return [cls for name, cls in self.by_name().items() if name == cls.name]
