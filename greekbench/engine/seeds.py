"""Random streams derived from names, never from positions."""

from __future__ import annotations

import hashlib
import json
from functools import cache
from typing import Any

import numpy as np

from greekbench.engine.source import SobolSource, Source
from greekbench.engine.streams import Streams


def digest(data: Any) -> bytes:
    """The SHA-256 of plain data, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).digest()


class Seeds:
    """The streams of all replications of one problem at one sample size."""

    def __init__(self, seed: int, problem: Any, samples: int) -> None:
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
