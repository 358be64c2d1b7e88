"""Pickle tasks whose classes were defined in a script or a notebook.

cloudpickle sends such classes whole, since a worker cannot import them. It does not know two of the
standard library's caches, which are added here. Both arrive empty.
"""

from __future__ import annotations

import io
import sys
from collections.abc import Callable
from functools import cache, cached_property, lru_cache
from typing import Any

import cloudpickle

_CACHED_FUNCTION = type(cache(len))


def _cached_property(function: Callable[..., Any], name: str) -> cached_property[Any]:
    restored = cached_property(function)
    restored.attrname = name
    return restored


def _cached_function(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return lru_cache(**options)(function)


def _can_be_imported(function: Any) -> bool:
    module = function.__module__
    return module != "__main__" and module in sys.modules and "<" not in function.__qualname__


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: Any) -> Any:
        if type(thing) is cached_property:
            return _cached_property, (thing.func, thing.attrname)
        if type(thing) is _CACHED_FUNCTION and not _can_be_imported(thing):
            return _cached_function, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def dumps(thing: Any) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(thing)
    return buffer.getvalue()
