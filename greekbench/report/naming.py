"""The name under which a config's page is stored and its files are written."""

from __future__ import annotations

import json
import os
import shlex
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from greekbench.engine.seeds import digest
from greekbench.experiment.load import Experiment
from greekbench.experiment.reading.bundled import bundled_configs, locate
from greekbench.experiment.reading.errors import ConfigError
from greekbench.runner.store import Store

BUNDLED = "bundled:"


class PageName(NamedTuple):
    name: str
    #: The config's file, from the store's folder, so that the two can be moved together.
    origin: str | None
    #: The figures of the page that had this name until now.
    old_sheets: list[str]


def name_page(experiment: Experiment, config: Path | None, store: Store) -> PageName:
    """The config's own name, unless that is taken by another config which still exists.

    A run with overrides gets a name of its own too, so it never replaces the config's own table.
    """
    folder, name = store.path.parent.resolve(), experiment.name
    if experiment.overridden:
        name += f"-{digest(repr(experiment.cells)).hex()[:8]}"
    origin = _origin_of(config, folder) if config else None
    second = f"{name}-{digest(origin).hex()[:6]}"
    owner = _file_of(_page(store, name), folder)
    if config and (store.page(second) or (owner and not _is_same(owner, config))):
        name = second
    return PageName(name, origin, [sheet[0] for sheet in _page(store, name).get("sheets", [])])


def _is_same(owner: Path, config: Path) -> bool:
    """A config that has been moved or deleted gives up its name."""
    try:
        return owner.samefile(config)
    except OSError:
        return True


def _origin_of(config: Path, folder: Path) -> str:
    bundled, path = bundled_configs().get(config.stem), config.resolve()
    if bundled and bundled.resolve() == path:
        return BUNDLED + config.stem
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another of Windows's drives
        return path.as_posix()


def _page(store: Store, name: str) -> dict[str, Any]:
    """Empty if there is none. A damaged page counts as none, so that it can be replaced."""
    try:
        page = json.loads(store.page(name) or "{}")
    except ValueError:
        return {}
    return page if isinstance(page, dict) else {}


def _file_of(page: dict[str, Any], folder: Path) -> Path | None:
    if origin := page.get("origin"):
        if origin.startswith(BUNDLED):
            return bundled_configs().get(origin.removeprefix(BUNDLED))
        return folder / origin
    # A page of version 0.1.0 names its config only in the command that remakes it.
    with suppress(ValueError, IndexError, ConfigError):
        return locate(shlex.split(page.get("command", ""))[2])
    return None
