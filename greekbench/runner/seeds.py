"""Random streams derived from names, never from positions."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from greekbench.problem import Problem


def digest(data: Any) -> bytes:
    """The SHA-256 of plain data, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).digest()


class Seeds:
    """The streams of all replications of one problem at one sample size."""

    def __init__(self, seed: int, problem: Problem, samples: int) -> None:
        description = [seed, problem.describe(), samples]
        self._key = cache(lambda name: np.frombuffer(digest([*description, name]), "<u4"))

    def streams(self, replication: int) -> Callable[[str], np.random.Generator]:
        """The generator of each named stream. Asking again continues the same stream."""

        @cache
        def stream(name: str) -> np.random.Generator:
            # Always nine words, so that no two keys are the same after zero padding.
            words = np.array([*self._key(name), replication], dtype=np.uint32)
            return np.random.Generator(np.random.PCG64DXSM(np.random.SeedSequence(words)))

        return stream
