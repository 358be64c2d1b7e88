"""Load models, payoffs and estimators from a user's file or an installed package.

Only a flag, an API argument or an installed entry point loads code. A config never does.
"""

from __future__ import annotations

import hashlib
import inspect
import linecache
import re
import sys
import sysconfig
import traceback
import uuid
from collections.abc import Callable, Iterable
from functools import cache
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from greekbench.core.component import Component, K, Registry
from greekbench.estimators.base import ESTIMATORS, Estimator
from greekbench.estimators.risk.base import RISK_ESTIMATORS, RiskEstimator
from greekbench.experiment.errors import ConfigError, Place
from greekbench.models.base import MODELS, BaseModel
from greekbench.payoffs.base import PAYOFFS, Payoff

ENTRY_POINTS = "greekbench.plugins"
REGISTRIES: dict[type[Any], Registry[Any]] = {
    BaseModel: MODELS,
    Payoff: PAYOFFS,
    Estimator: ESTIMATORS,
    RiskEstimator: RISK_ESTIMATORS,
}


class Plugin(NamedTuple):
    """A file with its text, so that a worker on another machine can load it too."""

    path: str
    source: bytes

    @property
    def module_name(self) -> str:
        return f"greekbench_plugin_{hashlib.sha256(self.source).hexdigest()[:16]}"


#: The files loaded in this process by path, and the modules from their folders that they import.
LOADED: dict[str, Plugin] = {}
_HELPERS: dict[str, list[ModuleType]] = {}
_FINGERPRINTS: dict[str, str] = {}


def register(name: str) -> Callable[[K], K]:
    """Make a model, payoff or estimator available to configs under this name."""
    if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise ValueError('write @register("a_name"), in lower case letters, digits and _')

    def decorate(cls: K) -> K:
        registry = next((r for base, r in REGISTRIES.items() if issubclass(cls, base)), None)
        if registry is None:
            raise TypeError(f"{cls.__name__} is not a model, a payoff or an estimator")
        if inspect.isabstract(cls):
            raise TypeError(
                f"{cls.__name__} must define {', '.join(sorted(cls.__abstractmethods__))}"
            )
        taken = registry.by_name().get(name)
        if taken and _file_of(taken) != _file_of(cls):
            raise ValueError(f"the {registry.kind} name '{name}' is taken by {_file_of(taken)}")
        return registry.register(name)(cls)

    return decorate


def _file_of(cls: type) -> str | None:
    return getattr(sys.modules.get(cls.__module__), "__file__", None)


@cache
def load_entry_points() -> None:
    for entry in metadata.entry_points(group=ENTRY_POINTS):
        try:
            entry.load()
        except Exception as error:
            cause = f"the installed plug-in failed to load: {type(error).__name__}: {error}"
            raise ConfigError(Place(entry.value), cause) from None


def load_plugins(paths: Iterable[str | Path]) -> list[type[Component]]:
    """Load the installed plug-ins and these files. Returns what the files define."""
    load_entry_points()
    modules = []
    for path in map(Path, paths):
        try:
            plugin = Plugin(str(path.resolve()), path.read_bytes())
        except OSError as error:
            raise ConfigError(Place(str(path)), f"cannot be read: {error.strerror}") from None
        modules.append(install(plugin, again=True))
        if not defined_in(modules[-1:]):
            raise ConfigError(Place(str(path)), "it registers nothing; use @greekbench.register")
    return defined_in(modules)


def defined_in(modules: list[str]) -> list[type[Component]]:
    return [
        c for registry in REGISTRIES.values() for c in registry.classes() if c.__module__ in modules
    ]


def install(plugin: Plugin, again: bool = False) -> str:
    """Run the file as a module, unless it has run already. Returns the module's name."""
    name, folder = plugin.module_name, Path(plugin.path).parent
    if name in sys.modules and not again:
        return name
    for helper in _HELPERS.pop(name, []) + _HELPERS.pop(
        getattr(LOADED.get(plugin.path), "module_name", ""), []
    ):
        sys.modules.pop(helper.__name__, None)
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = plugin.path
    linecache.checkcache(plugin.path)
    sys.path.append(str(folder))
    try:
        exec(compile(plugin.source, plugin.path, "exec"), module.__dict__)
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == plugin.path]
        line = frames[-1].lineno if frames else getattr(error, "lineno", None)
        raise ConfigError(Place(plugin.path, line), f"{type(error).__name__}: {error}") from None
    finally:
        sys.path.pop()
    _HELPERS[name] = [
        m for m in list(sys.modules.values()) if m is not module and _is_helper(m, folder)
    ]
    _FINGERPRINTS[name] = _digest(plugin.source, (Path(str(m.__file__)) for m in _HELPERS[name]))
    LOADED[plugin.path] = plugin
    return name


def _is_helper(module: ModuleType, folder: Path) -> bool:
    """Whether the module is the user's own, found by its name in the plug-in's folder."""
    file, top = vars(module).get("__file__"), getattr(module, "__name__", "").partition(".")[0]
    if not file or top == "greekbench" or file.startswith(sysconfig.get_path("purelib")):
        return False
    return Path(file) == folder / f"{top}.py" or Path(file).is_relative_to(folder / top)


def _digest(source: bytes, files: Iterable[Path]) -> str:
    return hashlib.sha256(
        b"\0".join([source, *(f.read_bytes() for f in sorted(files))])
    ).hexdigest()


@cache
def _package_fingerprint(top: str) -> str:
    module = sys.modules[top]
    if hasattr(module, "__path__"):
        return _digest(
            b"", (file for folder in module.__path__ for file in Path(folder).rglob("*.py"))
        )
    file = getattr(module, "__file__", None)
    return _digest(b"", [Path(file)]) if file and Path(file).is_file() else ""


def plugin_fingerprints(components: Iterable[Component]) -> list[str]:
    """What identifies the code behind those of the components that are not built in."""
    found = []
    for cls in (base for component in components for base in type(component).__mro__):
        top = cls.__module__.partition(".")[0]
        if issubclass(cls, Component) and top != "greekbench":
            # A class typed into a notebook has no file. Each definition of it counts as new code.
            found.append(_FINGERPRINTS.get(top) or _package_fingerprint(top) or _definition(cls))
    return found


def _definition(cls: type[Component]) -> str:
    if "_definition" not in vars(cls):
        type.__setattr__(cls, "_definition", uuid.uuid4().hex)
    return vars(cls)["_definition"]
