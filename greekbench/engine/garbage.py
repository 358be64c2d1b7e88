"""Make Python's collector of cycles run less often, where it would find nothing."""

from __future__ import annotations

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager


def collect_rarely() -> None:
    """For a process that is greekbench's own.

    Imports make many objects and no garbage, and searching them takes a fifth of the start.
    """
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)  # or they are all searched once more as the process ends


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
