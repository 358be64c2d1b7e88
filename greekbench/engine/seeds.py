"""Seed each random stream from what it is for: the seed, the problem, M and the replication.

So a number depends neither on its place in the grid nor on the worker that computes it.
"""

from __future__ import annotations

import hashlib
import json
from functools import cache
from typing import Any, Protocol

import numpy as np

from greekbench.engine.sobol import SobolSource
from greekbench.engine.source import Source
from greekbench.engine.streams import Streams


def digest(data: Any) -> bytes:
    """The SHA-256 of plain data, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).digest()


class Described(Protocol):
    def describe(self) -> dict[str, Any]: ...


class Seeds:
    """The streams of all replications of one problem at one sample size."""

    def __init__(self, seed: int, problem: Described, samples: int) -> None:
        description = [seed, problem.describe(), samples]
        self._key = cache(lambda name: np.frombuffer(digest([*description, name]), "<u4"))

    def streams(self, replication: int, scramble: int | None = None) -> Streams:
        """Pseudo-random streams, or those of one of a replication's Sobol scramblings."""

        def start(name: str) -> Source:
            key = self._key(name if scramble is None else f"{name}, scrambling {scramble}")
            # Always nine words, so that no two keys are the same after zero padding.
            words = np.array([*key, replication], dtype=np.uint32)
            generator = np.random.Generator(np.random.PCG64DXSM(np.random.SeedSequence(words)))
            return Source(generator) if scramble is None else SobolSource(generator)

        return Streams(start)
