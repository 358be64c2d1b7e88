"""Describe any Python value by a text that is the same in every process."""

from __future__ import annotations

import copyreg
import hashlib
import io
import logging
import sys
import threading
import uuid
from contextvars import ContextVar
from functools import cached_property, reduce
from types import FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np
import pydantic
from pydantic.fields import FieldInfo, ModelPrivateAttr

from greekbench.runner.identity.libraries import file_digest, library_of

ATOMS = frozenset((type(None), bool, int, float, complex, str, bytes))
CODE = (FunctionType, type, ModuleType)
#: Types whose state changes from moment to moment, and affects no result.
INERT = (ContextVar, logging.Logger, io.TextIOBase, type(threading.Lock()), type(threading.RLock()))


class Describer:
    """Turns the values held by one function, class or module into text, to be hashed.

    A function, class or module outside any library gets only a placeholder in the text. It is added
    to `needs`, for the caller to describe separately.

    `home` is the name of the module in which the values were found. `plugin_packages` are installed
    packages that define plug-ins; their code is hashed although they have a version.
    """

    def __init__(self, home: str, plugin_packages: frozenset[str]) -> None:
        self.needs: list[Any] = []
        self._home = home
        self._plugin_packages = plugin_packages
        self._open: list[int] = []

    def library(self, module_name: str) -> str | None:
        """Like `library_of`, but a package of plug-ins does not count as a library."""
        if module_name.partition(".")[0] in self._plugin_packages:
            return None
        return library_of(module_name)

    def text(self, value: Any) -> str:
        """A text that is the same in every process, and changes if the value does."""
        if type(value) in ATOMS:
            return repr(value)
        if isinstance(value, CODE):
            return self._code(value)
        if id(value) in self._open:
            return f"the container at depth {self._open.index(id(value))}"
        self._open.append(id(value))
        try:
            return self._data(value)
        except Exception:  # raised by the value's own way of being pickled, which can be anything
            return self._unreadable()
        finally:
            self._open.pop()

    def _code(self, code: Any) -> str:
        if isinstance(code, ModuleType):
            name, library = code.__name__, self.library(code.__name__)
        elif isinstance(code, type):
            name = code.__qualname__
            library = self.library(code.__module__) if _is_where_it_says(code) else None
        else:
            name, library = code.__qualname__, self.library(home_of(code))
        if library is None:
            self.needs.append(code)
            return "code"
        # A library's decorator returns a function of its own, which holds the decorated one.
        held = [*closure_of(code), *vars(code).values()] if isinstance(code, FunctionType) else []
        inner = [f for f in held if isinstance(f, FunctionType) and not self.library(home_of(f))]
        return f"{name} of {library} around {self.text(inner) if inner else None}"

    def _data(self, value: Any) -> str:
        kind = type(value)
        if kind in (tuple, list):
            return f"{kind.__name__}({', '.join(map(self.text, value))})"
        if kind in (dict, MappingProxyType):
            return f"dict{self.text(list(value.items()))}"
        if isinstance(value, set | frozenset):
            order = Describer(self._home, self._plugin_packages).text
            return f"set{self.text(sorted(value, key=order))}"
        if (kind is np.ndarray or isinstance(value, np.generic)) and not value.dtype.hasobject:
            return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
        # SciPy's distributions all hold NumPy's global generator, whose state is never the same.
        if isinstance(value, INERT) or value is np.random.random.__self__:  # type: ignore[attr-defined]
            return "inert"
        return f"{self.text(kind)}{self.text(self._parts(value))}"

    def _parts(self, value: Any) -> Any:
        """What an object is made of, apart from its class."""
        if isinstance(value, staticmethod | classmethod):
            return value.__func__
        if isinstance(value, MethodType):
            return value.__func__, value.__self__
        if isinstance(value, property):
            return value.fget, value.fset
        if isinstance(value, cached_property):
            return value.func
        if isinstance(value, FieldInfo | ModelPrivateAttr):
            return value.default, value.default_factory, getattr(value, "metadata", None)
        if isinstance(value, pydantic.BaseModel):
            return _without_caches(value, vars(value)), value.__pydantic_private__
        attributes = getattr(value, "__dict__", {})
        if "__wrapped__" in attributes and self.library(type(value).__module__):
            # It is a decorator such as `lru_cache`, and the rest of it is what it has remembered.
            return value.__wrapped__, attributes.get("targetoptions")  # numba's options
        reducer = copyreg.dispatch_table.get(type(value))
        recipe = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(recipe, str):  # it is pickled by name
            module = getattr(value, "__module__", None) or type(value).__module__
            return recipe, self.library(module) or _without_caches(value, attributes)
        maker, arguments, state, items, pairs = (*recipe, None, None, None)[:5]
        if isinstance(state, dict):
            state = _without_caches(value, state)
        return maker, arguments, state, list(items or ()), list(pairs or ())

    def _unreadable(self) -> str:
        """The text for an object that cannot be inspected, such as a handle of a C++ library.

        It is the hash of the file whose code uses the object. If there is no file, as in a
        notebook, the text is random, so that no run is reused.
        """
        module = sys.modules.get(self._home)
        return (module and file_digest(module)) or uuid.uuid4().hex


def home_of(function: FunctionType) -> str:
    """The module in which a function was written. A decorator may have changed `__module__`."""
    return function.__globals__.get("__name__") or "__main__"


def closure_of(function: FunctionType) -> list[Any]:
    """The values of the enclosing functions' variables that it uses."""
    values = []
    for cell in function.__closure__ or ():
        try:
            values.append(cell.cell_contents)
        except ValueError:  # the variable was never assigned
            values.append(None)
    return values


def _is_where_it_says(cls: type) -> bool:
    """Whether the class is really in the module that its `__module__` names.

    A class made by calling `type` can claim to be from `abc` or `pydantic`.
    """
    module: Any = sys.modules.get(cls.__module__)
    found = reduce(lambda x, name: getattr(x, name, None), cls.__qualname__.split("."), module)
    return found is cls or cls.__module__ == "builtins"


def _without_caches(value: Any, attributes: dict[Any, Any]) -> dict[Any, Any]:
    """An object's attributes by name, less its docstring and what `cached_property` has kept."""
    return {
        name: attributes[name]
        for name in sorted(attributes, key=str)
        if name not in ("__doc__", "__module__", "__annotations__")
        and not isinstance(getattr(type(value), str(name), None), cached_property)
    }
