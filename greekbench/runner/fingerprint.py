"""Identify the code behind a run, so that the run is reused only if it would come out the same."""

from __future__ import annotations

import dataclasses
import platform
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pydantic
import scipy

from greekbench.core.quantity import Quantity
from greekbench.engine.seeds import digest
from greekbench.experiment.grid.cell import Cell
from greekbench.problems.base import BaseProblem
from greekbench.runner import plan, simulate
from greekbench.runner.identity.graph import Graph, Reach
from greekbench.runner.identity.libraries import library_of
from greekbench.version import __version__

Classes = tuple[type, ...]


def interpreter() -> str:
    """Bytecode differs between releases of Python, and so does the rounding of `sum`."""
    return f"{platform.python_implementation()} {sys.version_info.major}.{sys.version_info.minor}"


def classes_of(things: Iterable[Any]) -> Classes:
    """The classes of some problems and estimators, and of the parts that they are made of."""
    return tuple(dict.fromkeys(_classes(things)))


def _classes(things: Iterable[Any]) -> Iterator[type]:
    for thing in things:
        if isinstance(thing, pydantic.BaseModel):
            parts = [getattr(thing, name) for name in type(thing).model_fields]
        elif dataclasses.is_dataclass(thing):
            parts = [getattr(thing, field.name) for field in dataclasses.fields(thing)]
        elif isinstance(thing, tuple):
            parts = list(thing)
        else:
            continue
        if type(thing) is not tuple:
            yield type(thing)
        yield from _classes(part for part in parts if not isinstance(part, float | int | str))


class Fingerprints:
    """Hashes of the code that is loaded now. Make a new one to see what has been changed since."""

    def __init__(self) -> None:
        self._classes: dict[int, tuple[Any, Classes]] = {}
        self._settings: dict[int, tuple[BaseProblem, str]] = {}
        self._graphs: dict[frozenset[str], Graph] = {}
        self._found: dict[tuple[tuple[Any, ...], Classes, bool], Reach] = {}

    def _reach(self, roots: tuple[Any, ...], classes: Classes, judges: bool) -> Reach:
        key = roots, classes, judges
        if key not in self._found:
            packages = _installed_plugins(classes)
            graph = self._graphs.setdefault(packages, Graph(packages))
            self._found[key] = graph.reach([*roots, *classes], judges)
        return self._found[key]

    def reach(self, classes: Classes) -> Reach:
        """All the code that planning and simulating with these classes can run."""
        return self._reach((plan.plan, simulate.perform, Cell, Quantity), classes, judges=False)

    def of_function(self, function: Callable[..., Any], classes: Classes) -> str:
        """Of all that the function can run on instances of these classes, their references included."""
        return self._reach((function,), classes, judges=True).digest

    def of_cell(self, cell: Cell) -> str:
        return self.reach(self.classes_of((cell.problem, cell.estimator))).digest

    def of_problem(self, problem: BaseProblem) -> str:
        """Of its settings and of what reading the config derived from them, which its repr shows."""
        if id(problem) not in self._settings:
            self._settings[id(problem)] = problem, digest([repr(problem), problem.describe()]).hex()
        return self._settings[id(problem)][1]

    def classes_of(self, things: Iterable[Any]) -> Classes:
        """As the function of that name. A gradient's thousands of cells share one large problem."""
        found: list[type] = []
        for thing in things:
            if id(thing) not in self._classes:
                self._classes[id(thing)] = thing, classes_of([thing])
            found += self._classes[id(thing)][1]
        return tuple(dict.fromkeys(found))


def _installed_plugins(classes: Classes) -> frozenset[str]:
    """The installed packages that define any of the classes. Their code is read like a file's."""
    ours = (
        base
        for cls in classes
        for base in cls.__mro__
        if any(parent.__module__.startswith("greekbench.") for parent in base.__mro__)
    )
    return frozenset(c.__module__.partition(".")[0] for c in ours if library_of(c.__module__))


def library_versions() -> dict[str, str]:
    return {
        "greekbench": __version__,
        "numpy": np.__version__,
        "scipy": scipy.__version__,
        "python": platform.python_version(),
    }
