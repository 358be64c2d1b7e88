"""The result of any reference: a value with its numerical error, or the reason for none."""

from __future__ import annotations

from typing import NamedTuple


class NoReferenceError(Exception):
    """No exact value is available. The message says why."""


class Exact(NamedTuple):
    """A deterministic value, with an estimate of its numerical error."""

    value: float
    error: float = 0.0
