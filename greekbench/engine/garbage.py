"""Run Python's collector of cycles where it pays, and less often where it would find nothing."""

from __future__ import annotations

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

#: The growth of the process, in bytes, that is worth a search for cycles.
GROWTH = 2**27


def collect_rarely() -> None:
    """For a process that is greekbench's own.

    Imports make many objects and no garbage, and searching them takes a fifth of the start.
    """
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)  # or they are all searched once more as the process ends


@cache
def _least_size() -> list[int]:
    """A place for the least size of the process since the last search."""
    return [_size()]


def _size() -> int:
    import psutil  # here, so that `--help` does not wait for it

    return psutil.Process().memory_info().rss


def collect_if_grown() -> None:
    """Free the simulations that are done with, before another builds its tables.

    A simulation and its recordings refer to each other, so only the collector frees them. That counts
    objects and not bytes, and would leave gigabytes of tables lying in a sweep of a few dozen problems.
    """
    least, size = _least_size(), _size()
    if size > least[0] + GROWTH and gc.isenabled():
        gc.collect()
        least[0] = _size()
    else:
        least[0] = min(least[0], size)


@contextmanager
def not_collecting() -> Iterator[None]:
    """For short work that makes very many small objects and keeps them, such as a recording."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
