"""The `unstated:` setting of a published row: what the source leaves open, and values to try."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from greekbench.experiment.grid.selection import selector
from greekbench.experiment.reading import numbers
from greekbench.experiment.reading.errors import ConfigError
from greekbench.experiment.reading.nodes import Node, Section, as_list

MAX_READINGS = 1000


class Guess(NamedTuple):
    """One value for each unstated setting."""

    where: Section  # the values on the grid's axes
    runs: int | None  # the source's number of runs, which needs no cell of its own


def guesses_of(row: Section, columns: Sequence[Section]) -> list[Guess]:
    """Every combination of the values that the row lists under `unstated`."""
    if "unstated" not in row.entries:
        return []
    unstated = selector(row, "unstated")
    if not unstated.entries:
        raise ConfigError(unstated.place, "unstated names no setting; try {samples: [1e4, 1e5]}")
    for axis in unstated.entries:
        if any(axis in column.entries for column in columns):
            cause = f"{axis} tells the row's columns apart, so it cannot be unstated"
            raise ConfigError(unstated.place_of(axis), cause)
    options = {axis: as_list(node, axis) for axis, node in unstated.entries.items()}
    if math.prod(map(len, options.values())) > MAX_READINGS:
        raise ConfigError(unstated.place, f"unstated may make at most {MAX_READINGS:,} readings")
    guesses = []
    for values in product(*options.values()):
        chosen = dict(zip(options, values, strict=True))
        runs = runs_of(chosen.pop("replications")) if "replications" in chosen else None
        guesses.append(Guess(Section(unstated.place, chosen, unstated.key_places), runs))
    return guesses


def runs_of(node: Node) -> int:
    """Read the number of replications that a source made."""
    runs = numbers.whole(node, "replications")
    if runs < 1:
        raise ConfigError(node.place, "replications must be at least 1")
    return runs
