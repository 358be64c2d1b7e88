"""Share intermediate results between estimators, and still know what each would cost alone."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from time import thread_time
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """Computes each thing once, and knows what it would have cost with nothing shared."""

    def __init__(self) -> None:
        self._entries: dict[Hashable, tuple[Any, dict[Hashable, float]]] = {}
        self._needs: dict[Hashable, float] = {}
        self._booked = 0.0

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        entry = self._entries.get(key)
        if entry is None:
            value, needs, own = self._measure(compute)
            needs[key] = own
            entry = self._entries[key] = value, needs
        self._needs.update(entry[1])
        return entry[0]

    def clear(self) -> None:
        self._entries.clear()
        self._needs.clear()

    def timed(self, compute: Callable[..., T], *arguments: Any) -> tuple[T, float]:
        """A result, and the CPU seconds of it and of everything that it used."""
        value, needs, own = self._measure(lambda: compute(*arguments))
        return value, own + sum(needs.values())

    def _measure(self, compute: Callable[[], T]) -> tuple[T, dict[Hashable, float], float]:
        outer, self._needs = self._needs, {}
        start = thread_time() - self._booked
        try:
            value = compute()
        finally:
            needs, self._needs = self._needs, outer
        own = thread_time() - self._booked - start
        self._booked += own
        return value, needs, own
