"""Apply changes to a config: those of its `cases:`, and those of the command line's flags."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from greekbench.experiment.grid.naming import value_name
from greekbench.experiment.grid.problems import estimators_for
from greekbench.experiment.reading.components import SETTING_ALIASES, classes_of, section_of
from greekbench.experiment.reading.document import from_data, parse
from greekbench.experiment.reading.errors import ConfigError, Place, shown, unknown
from greekbench.experiment.reading.nodes import (
    Items,
    Node,
    Scalar,
    Section,
    as_list,
    as_text,
    canonical,
)
from greekbench.experiment.reading.numbers import real

ALIASES = {"estimator": "estimators", "quantity": "quantities", "m": "samples", "ε": "epsilon"}
COMPONENT_KEYS = ("model", "payoff", "measure")
GRID_KEYS = (
    *COMPONENT_KEYS,
    "quantities",
    "estimators",
    "samples",
    "epsilon",
    "replications",
    "seed",
    "generator",
    "engine",
)


class Override(NamedTuple):
    """A new value for a key or a dotted path of the config, such as `model.nu`."""

    path: str
    node: Node

    @property
    def text(self) -> str:
        """The value in one spelling, however its numbers were typed."""
        return (
            _spelled(self.node).removeprefix("[").removesuffix("]")
            if _is_flat(self.node)
            else _spelled(self.node)
        )

    @classmethod
    def from_flag(cls, flag: str, path: str, text: str) -> Override:
        """Read a flag's text as YAML. Commas make a sweep: 0.25,0.5 is the list [0.25,0.5]."""
        source = f"{flag} {text}" if flag != "--set" else f"--set {path}={text}"
        text = text.strip()
        if "," in text and not text.startswith(("[", "{")):
            text = f"[{text}]"
        return cls(canonical(path), parse(text, source, numbered=False))

    @classmethod
    def from_data(cls, path: str, value: object) -> Override:
        """Take a Python value from the `overrides` of `greekbench.run`."""
        return cls(canonical(path), from_data(value, f"overrides[{path!r}]"))

    @classmethod
    def from_assignment(cls, assignment: str) -> Override:
        """Read the PATH=VALUES of `--set`."""
        path, equals, text = assignment.partition("=")
        if not equals:
            cause = f"{shown(assignment)} is not of the form model.nu=0.25,0.5"
            raise ConfigError(Place("--set"), cause)
        return cls.from_flag("--set", path, text)


def _is_flat(node: Node) -> bool:
    return isinstance(node, Items) and not any(isinstance(item, Items) for item in node.items)


def _spelled(node: Node) -> str:
    if isinstance(node, Items):
        return f"[{','.join(map(_spelled, node.items))}]"
    if isinstance(node, Section):
        return f"{{{','.join(f'{key}={_spelled(value)}' for key, value in node.entries.items())}}}"
    with suppress(ConfigError):
        number = real(node, "it")
        if number.is_integer() and abs(number) < 2**53:
            return value_name(int(number))
        if real(Scalar(node.place, value_name(number)), "it") == number:
            return value_name(number)
    return node.text


def with_case(config: Section, case: Section) -> Section:
    """The config with one case's changes applied.

    A case's `model`, `payoff` or `measure` changes only the settings that it lists, unless it has
    another `name`. Any other key is replaced whole.
    """
    for asked, other in (("payoff", "measure"), ("measure", "payoff")):
        if asked in case.entries:
            config = config.without(other)
    for path, node in _whole_keys_first(case.entries.items()):
        config = _assign(config, path, node, case.place_of(path), (*GRID_KEYS, "reference"))
    return config


def with_overrides(config: Section, overrides: Sequence[Override]) -> Section:
    # Unlike the config's top-level `epsilon`, an override also replaces each estimator's own.
    changes = [
        ("estimators.epsilon" if ALIASES.get(path, path) == "epsilon" else path, node)
        for path, node in overrides
    ]
    for path, node in _whole_keys_first(changes):
        config = _assign(_without_stale_labels(config, path), path, node, node.place, GRID_KEYS)
    return config


def _without_stale_labels(config: Section, path: str) -> Section:
    """Drop an estimator's label if it speaks of the setting that an override replaces.

    "DF-IPA at ε/10" would no longer be true under `--epsilon`.
    """
    key, _, setting = path.partition(".")
    if ALIASES.get(key, key) != "estimators" or not setting or "estimators" not in config.entries:
        return config
    setting, listed = SETTING_ALIASES.get(setting, setting), config.entries["estimators"]
    sections = [section_of(item, "estimator") for item in as_list(listed, "estimators")]
    for i, section in enumerate(sections):
        label = section.entries.get("label")
        if isinstance(label, Scalar) and (mentions := _mentions(setting, section, config)):
            either = "|".join(mentions)
            if re.search(rf"(?<!\w)({either})(?!\w)", label.text, re.IGNORECASE):
                sections[i] = section.without("label")
    return config.with_entry(
        "estimators", Items(listed.place, [*sections]), config.place_of("estimators")
    )


def _mentions(setting: str, estimator: Section, config: Section) -> list[str]:
    """Patterns for the ways in which a label may speak of a setting, if the estimator has it."""
    classes = classes_of(estimator, estimators_for(config)).values()
    defaults = [cls.model_fields[setting].default for cls in classes if setting in cls.model_fields]
    if not defaults:
        return []
    names = [setting, *(alias for alias, name in SETTING_ALIASES.items() if name == setting)]
    own = estimator.entries.get(setting)
    written = config.entries.get(setting) if own is None and setting == "epsilon" else own
    values = [written.text] if isinstance(written, Scalar) else []
    if written is None:
        values = [value_name(x) for x in defaults if isinstance(x, str | int | float)]
    # "ε₁ = ε" stays true when the config's ε changes, and "ε = 0.1" does not.
    after = r"\s*=\s*[\d.]\S*" * (own is None)
    return [*(re.escape(name) + after for name in names), *map(re.escape, values)]


def _whole_keys_first(changes: Iterable[tuple[str, Node]]) -> list[tuple[str, Node]]:
    """Put `model` before `model.nu`, and so on, so that a setting applies to the new component."""
    return sorted(changes, key=lambda change: "." in change[0])


def _assign(config: Section, path: str, node: Node, place: Place, keys: Sequence[str]) -> Section:
    """The config with `node` at `path`, whose first part must be one of `keys`."""
    key, _, setting = path.partition(".")
    key, setting = ALIASES.get(key, key), SETTING_ALIASES.get(setting, setting)
    setting = setting.removeprefix("parameters.")  # a formula's are set as any other setting is
    if key not in keys:
        raise unknown(place, "key", path, [*keys, *_dotted_names(config)])
    if setting and key == "estimators":
        return config.with_entry(key, _on_each_estimator(config, setting, node, place))
    if key not in COMPONENT_KEYS:
        if setting:
            raise ConfigError(place, f"{key} has no settings of its own")
        return config.with_entry(key, node, place)
    changes = Section(place).with_entry(setting, node, place) if setting else section_of(node, key)
    section = section_of(config.entries.get(key, Section(place)), key)
    if not setting and _names(changes) not in ([], _names(section)):
        return config.with_entry(key, changes, place)
    for name, value in changes.entries.items():
        section = section.with_entry(name, value, changes.place_of(name))
    return config.with_entry(key, section, config.place_of(key))


def _names(section: Section) -> list[str]:
    nodes = as_list(section.entries["name"], "name") if "name" in section.entries else []
    return [canonical(as_text(node, "name")) for node in nodes]


def _dotted_names(config: Section) -> list[str]:
    sections = {key: config.entries.get(key) for key in COMPONENT_KEYS}
    return [
        f"{key}.{setting}"
        for key, section in sections.items()
        if isinstance(section, Section)
        for setting in section.entries
    ]


def _on_each_estimator(config: Section, setting: str, node: Node, place: Place) -> Items:
    """The config's estimators, with the setting changed on each one that has it."""
    listed = config.require("estimators", "the config")
    sections = [section_of(item, "estimator") for item in as_list(listed, "estimators")]
    offered = [
        [
            name
            for cls in classes_of(section, estimators_for(config)).values()
            for name in cls.model_fields
        ]
        for section in sections
    ]
    if not any(setting in names for names in offered):
        valid = (name for names in offered for name in names)
        raise unknown(place, "setting of this config's estimators:", setting, valid)
    return Items(
        listed.place,
        [
            section.with_entry(setting, node, place) if setting in names else section
            for section, names in zip(sections, offered, strict=True)
        ],
    )


def overrides_of(flags: Mapping[str, str | None], assignments: Sequence[str]) -> list[Override]:
    """The overrides from flags such as `--samples` and from `--set`. A path may be set once."""
    named = [Override.from_flag(f"--{k}", k, text) for k, text in flags.items() if text is not None]
    overrides: dict[str, Override] = {}
    for override in (*named, *map(Override.from_assignment, assignments)):
        if overrides.setdefault(override.path, override) is not override:
            raise ConfigError(override.node.place, f"{override.path} is set twice; commas sweep it")
    return list(overrides.values())
