"""How much memory the runs may take."""

from __future__ import annotations

from pathlib import Path

import psutil

from greekbench.runner.errors import RunnerError
from greekbench.runner.plan import Planned


def available_bytes() -> int:
    """What is free, or a container's limit if that is less."""
    limits = [psutil.virtual_memory().available]
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        try:
            limits.append(int(Path(path).read_text()))
        except (OSError, ValueError):
            continue
    return min(limits)


def workers_that_fit(planned: list[Planned]) -> int:
    """Raises `RunnerError` if not even one does."""
    largest = max(planned, key=lambda item: item.memory)
    room, samples = available_bytes(), largest.task.sampling.samples
    if largest.memory > room:
        each = largest.memory // samples
        raise RunnerError(
            f"a risk measure keeps its whole sample: M = {samples:,} at {each} bytes a sample needs "
            f"{largest.memory / 1e9:,.1f} GB, and {room / 1e9:.1f} GB is free. Take M below "
            f"{room // each:.1e}, and more replications"
        )
    return room // max(largest.memory, 1)
