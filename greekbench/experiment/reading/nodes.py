"""A config as a tree of text that remembers where each piece came from.

Scalars stay text until the setting that they belong to says what type they have. So the label
`no` is never a Boolean, and `1e6` is never left a string.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from greekbench.experiment.reading.errors import ConfigError, Place, unknown


@dataclass(frozen=True)
class Scalar:
    """A single value, still as text."""

    place: Place
    text: str
    #: Whether only a comma, with no space, separates it from the item before, as with the 000 of
    #: [10,000]. That may be a thousands separator or a decimal comma.
    glued: bool = False


@dataclass(frozen=True)
class Items:
    """A YAML list."""

    place: Place
    items: list[Node]


@dataclass(frozen=True)
class Section:
    """A YAML mapping, with its keys in `canonical` form. Its methods return changed copies."""

    place: Place
    entries: dict[str, Node] = field(default_factory=dict)
    key_places: dict[str, Place] = field(default_factory=dict)

    def place_of(self, key: str) -> Place:
        """Where the key was written, or where the section was if it has no such key."""
        return self.key_places.get(key, self.place)

    def with_entry(self, key: str, node: Node, place: Place | None = None) -> Section:
        places = self.key_places | {key: place or node.place}
        return Section(self.place, self.entries | {key: node}, places)

    def without(self, *keys: str) -> Section:
        entries = {key: node for key, node in self.entries.items() if key not in keys}
        return Section(self.place, entries, self.key_places)

    def renamed(self, aliases: Mapping[str, str]) -> Section:
        """A copy with each key that is an alias replaced by its standard name."""
        result = Section(self.place)
        for key, node in self.entries.items():
            name = aliases.get(key, key)
            if name in result.entries:
                raise duplicate(name, self.place_of(key), result.place_of(name))
            result = result.with_entry(name, node, self.place_of(key))
        return result

    def allow(self, what: str, keys: Iterable[str]) -> None:
        """Raise `ConfigError` for any key that is not among `keys`. `what` words the message."""
        valid = list(keys)
        for key in self.entries:
            if key not in valid:
                raise unknown(self.place_of(key), what, key, valid)

    def require(self, key: str, owner: str) -> Node:
        """The value of `key`. Raises `ConfigError`, naming `owner`, if it is missing."""
        if key not in self.entries:
            raise ConfigError(self.place, f"{owner} is missing the setting '{key}'")
        return self.entries[key]


Node: TypeAlias = Scalar | Items | Section


def duplicate(key: str, place: Place, first: Place) -> ConfigError:
    return ConfigError(place, f"duplicate key '{key}', first given on line {first.line}")


def canonical(name: str) -> str:
    """The standard spelling of a name: lower case, with _ for each hyphen or space."""
    return "_".join(name.casefold().replace("-", " ").split())


def as_text(node: Node, what: str) -> str:
    """The text of a scalar. Here and below, `what` names the setting in any error message."""
    if not isinstance(node, Scalar):
        raise ConfigError(node.place, f"{what} must be a single value")
    if not node.text.strip():
        raise ConfigError(node.place, f"{what} has no value")
    return node.text.strip()


def as_section(node: Node, what: str) -> Section:
    if not isinstance(node, Section):
        raise ConfigError(node.place, f"{what} must be a mapping of 'key: value' settings")
    return node


def as_list(node: Node, what: str) -> list[Node]:
    """The items of a list; anything else is a list of one."""
    if not isinstance(node, Items):
        return [node]
    if not node.items:
        raise ConfigError(node.place, f"{what} is an empty list")
    return node.items


def optional_list(section: Section, key: str) -> list[Node]:
    """The items under `key`, or none if it is missing."""
    return as_list(section.entries[key], key) if key in section.entries else []
