"""Errors in a user's input, with the place where they were made."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from typing import NamedTuple


class Place(NamedTuple):
    """A file and line, or a command-line flag."""

    source: str
    line: int | None = None

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}:{self.line}"


class ConfigError(Exception):
    """Bad input. The message names the place and the cause."""

    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(f"{place}: {cause}")


def unknown(place: Place, what: str, name: str, valid: Iterable[str]) -> ConfigError:
    """An error that offers the nearest valid name, and lists them all if they are few."""
    names = list(dict.fromkeys(valid))
    nearest = difflib.get_close_matches(name[:80], names, n=1, cutoff=0.45)
    cause = f"unknown {what} {shown(name)}"
    if nearest:
        cause += f"; did you mean '{nearest[0]}'?"
    if 0 < len(names) <= 30:
        cause += f"{'' if nearest else '.'} Valid: {', '.join(names)}"
    return ConfigError(place, cause)


def shown(text: str) -> str:
    """User text as it is quoted in a message: short, and without control characters."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
