"""Follow loaded code from some classes and functions to everything that they can reach.

Each function, class or module is a node. A function leads to the globals, defaults and closure
variables that it uses, and to what it imports. A class leads to its bases, methods and defaults.
The walk ends at libraries. No file is listed anywhere, so a new or moved module is found by itself.
"""

from __future__ import annotations

import hashlib
import importlib
import importlib.util
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import Any, NamedTuple, get_args

import pydantic

from greekbench.engine.garbage import not_collecting
from greekbench.references.biases.expectation import expectation
from greekbench.runner.identity.bytecode import Import, read
from greekbench.runner.identity.values import ATOMS, Describer, closure_of, home_of

#: A plug-in's methods of these names give its exact expectation, which judges its runs afterwards.
#: They, and the references behind them, count only if the code that makes the runs mentions one.
JUDGING = frozenset(("exact_mean", "expectation"))
#: What Python and pydantic put in a class for their own use, under names that are not dunders.
BOOKKEEPING = frozenset(("_abc_impl", "model_fields", "model_computed_fields"))


class Variable(NamedTuple):
    """A global or a class attribute that the code reads."""

    holder: str  # "module" or "module:Class"
    name: str
    value: Any


class Vertex(NamedTuple):
    code: Any
    module: str
    digest: str
    needs: list[Any]
    variables: list[Variable]
    #: A class's methods in `JUDGING`, and whether a function mentions any such.
    judges: list[Any]
    calls_judges: bool


class Reach(NamedTuple):
    """All that some roots can reach."""

    digest: str
    modules: frozenset[str]
    variables: list[Variable]


class Graph:
    """Each node is read once, so a graph shows the code as it was at one moment."""

    def __init__(self, plugin_packages: frozenset[str]) -> None:
        self._plugin_packages = plugin_packages
        self._nodes: dict[int, Vertex] = {}

    def reach(self, roots: Iterable[Any], judges: bool = False) -> Reach:
        """With `judges`, the methods in `JUDGING` count even if nothing mentions them."""
        roots = list(roots)
        with not_collecting():
            nodes, lines = self._walk(roots, judges)
            if not judges and any(node.calls_judges for node in nodes):
                nodes, lines = self._walk([*roots, expectation], judges=True)
        modules = frozenset(node.module for node in nodes)
        lines += sorted(filter(None, map(_constants, modules)))
        variables = [variable for node in nodes for variable in node.variables]
        holders = {variable.holder.partition(":")[0] for variable in variables}
        return Reach(_digest(lines), modules | holders, variables)

    def _walk(self, roots: list[Any], judges: bool) -> tuple[list[Vertex], list[str]]:
        """The nodes in the order of their discovery, and a line for each that says where it leads."""
        nodes: list[Vertex] = []
        numbers: dict[int, int] = {}

        def number(code: Any) -> int:
            if id(code) not in numbers:
                numbers[id(code)] = len(nodes)
                if id(code) not in self._nodes:
                    self._nodes[id(code)] = self._node(code)
                nodes.append(self._nodes[id(code)])
            return numbers[id(code)]

        lines = [str([number(root) for root in roots])]
        for node in nodes:  # the list grows meanwhile
            lines.append(f"{node.digest} {[number(c) for c in node.needs + node.judges * judges]}")
        return nodes, lines

    def _node(self, code: Any) -> Vertex:
        own: list[Any]
        judges, calls_judges = [], False
        if isinstance(code, FunctionType):
            module = home_of(code)
            describer = Describer(module, self._plugin_packages)
            reading = read(code.__code__)
            calls_judges = not JUDGING.isdisjoint(reading.names)
            held = [code.__defaults__, code.__kwdefaults__, closure_of(code), _public(vars(code))]
            own = [reading.digest, *held] if any(held) else [reading.digest]
            variables = list(_used_by(code, describer))
        elif isinstance(code, type):
            module = code.__module__
            describer = Describer(module, self._plugin_packages)
            members = _members(code)
            judges = [m for k, m in members.items() if k in JUDGING and isinstance(m, FunctionType)]
            members |= {k: None for k, m in members.items() if any(m is j for j in judges)}
            own = [code.__name__, type(code), code.__bases__, _settings(code)]
            variables = [Variable(f"{module}:{code.__qualname__}", *m) for m in members.items()]
        else:
            module = code.__name__
            describer = Describer(module, self._plugin_packages)
            own, variables = [], list(_whole(module, vars(code)))
        lines = [describer.text(own), *(f"{v.name} = {describer.text(v.value)}" for v in variables)]
        return Vertex(
            code, module, _digest(lines), describer.needs, variables, judges, calls_judges
        )


def _digest(lines: list[str]) -> str:
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()


def _public(namespace: Any) -> dict[str, Any]:
    """Without the names that Python keeps for itself, in an order that moving code cannot change."""
    return {name: namespace[name] for name in sorted(namespace) if not name.startswith("__")}


def _constants(module: str) -> str:
    """The plain constants of one of the package's modules, which count wherever they are read."""
    if not module.startswith("greekbench.") or module not in sys.modules:
        return ""
    found = [item for item in _public(vars(sys.modules[module])).items() if type(item[1]) in ATOMS]
    return repr(found) if found else ""


def _whole(module: str, namespace: dict[str, Any]) -> Iterator[Variable]:
    """All of a module, for code that may take any name from it."""
    for name, value in _public(namespace).items():
        # Which of greekbench's subpackages are attributes depends on what was imported so far.
        if not (module == "greekbench" and isinstance(value, ModuleType)):
            yield Variable(module, name, value)


def _used_by(function: FunctionType, describer: Describer) -> Iterator[Variable]:
    """The globals that a function reads, and what it imports."""
    reading, namespace = read(function.__code__), function.__globals__
    for name, *attributes in reading.globals:
        if name in ("globals", "eval") and name not in namespace:
            yield from _whole(home_of(function), namespace)
        elif name in namespace and not (name.startswith("__") and name.endswith("__")):
            variable = Variable(home_of(function), name, namespace[name])
            # Of `module.name`, only that name is used and not the whole module.
            for attribute in attributes:
                module = variable.value
                if not isinstance(module, ModuleType) or describer.library(module.__name__):
                    break
                variable = Variable(module.__name__, attribute, getattr(module, attribute, None))
            yield variable
    greekbench = sys.modules["greekbench"]
    if any(statement.module == "greekbench" for statement in reading.imports) or any(
        value is greekbench for value in closure_of(function)
    ):
        # The package gets its public names on demand, so they are not among its attributes.
        for name in sorted(reading.names.intersection(greekbench.__all__) - {"__version__"}):
            yield Variable("greekbench", name, getattr(greekbench, name))
    for statement in reading.imports:
        # An import that fails here will fail in the run too, where its cause is reported.
        with suppress(Exception, SystemExit):
            yield from _imported(statement, namespace.get("__package__"), describer)


def _imported(statement: Import, package: str | None, describer: Describer) -> list[Variable]:
    """Carry out a function's import now, so that the code which is hashed is the code that runs."""
    name = importlib.util.resolve_name(statement.module, package)
    top = importlib.import_module(name.partition(".")[0])
    if describer.library(top.__name__):
        return [Variable(top.__name__, statement.module, top)]
    __import__(name, fromlist=statement.names)
    module = sys.modules[name]
    if statement.names:
        return [Variable(name, taken, getattr(module, taken)) for taken in statement.names]
    return [Variable(name, "", module), Variable(top.__name__, "", top)]


def _members(cls: type) -> dict[str, Any]:
    """What the body of a class defines. Of its dunders, only the methods can change a number."""
    namespace = vars(cls)
    methods = {
        name: namespace[name]
        for name in sorted(namespace)
        if name.startswith("__")
        and isinstance(namespace[name], FunctionType | staticmethod | classmethod)
        and name not in ("__repr__", "__annotate__", "__annotate_func__")
    }
    return methods | {k: v for k, v in _public(namespace).items() if k not in BOOKKEEPING}


def _settings(cls: type) -> Any:
    """The defaults and bounds that pydantic has taken out of the body of a class."""
    if not issubclass(cls, pydantic.BaseModel):
        return None
    fields = {name: (field, _bounds(field.annotation)) for name, field in cls.model_fields.items()}
    return fields, cls.__private_attributes__


def _bounds(annotation: Any) -> list[Any]:
    """The bounds inside a type such as `Positive | None`."""
    inner = [bound for argument in get_args(annotation) for bound in _bounds(argument)]
    return [*getattr(annotation, "__metadata__", ()), *inner]
