"""Limit the number of workers to what fits in memory.

A risk measure keeps its whole sample, so its memory grows with M.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from greekbench.runner.errors import RunnerError
from greekbench.runner.plan import Planned

MEMBERSHIP = Path("/proc/self/cgroup")
CGROUPS = Path("/sys/fs/cgroup")


def _limit_files() -> Iterator[Path]:
    """The files that may limit this process: its control group's, and those of all groups above.

    A container sees its own group as the root. SLURM and systemd set the limit further down, and
    often not on the innermost group.
    """
    lines = ["0::/", "0:memory:/"]
    with suppress(OSError, ValueError):
        lines += MEMBERSHIP.read_text().splitlines()
    for line in lines:
        controllers, _, name = line.partition(":")[2].partition(":")
        group = PurePosixPath(name.lstrip("/"))
        for level in (group, *group.parents):
            if not controllers:  # version 2 of control groups
                yield CGROUPS / level / "memory.max"
            elif "memory" in controllers.split(","):
                yield CGROUPS / controllers / level / "memory.limit_in_bytes"


def available_bytes() -> int:
    """What is free, or the limit of a container or a batch job if that is less."""
    limits = [psutil.virtual_memory().available]
    for path in _limit_files():
        with suppress(OSError, ValueError):  # no such file, or "max"
            limits.append(int(path.read_text()))
    return min(limits)


def workers_that_fit(planned: list[Planned]) -> int:
    """How many workers can hold the largest task at once. Raises `RunnerError` if none can."""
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
