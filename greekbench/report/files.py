"""The files that a run leaves under `--out`."""

from __future__ import annotations

import os
from pathlib import Path

from greekbench.analysis.results import Results
from greekbench.experiment.load import Experiment
from greekbench.report.markdown import as_markdown
from greekbench.report.page import page
from greekbench.runner.seeds import digest
from greekbench.runner.store import StoreError


def stem_of(experiment: Experiment, folder: Path) -> Path:
    """The path of an experiment's files, less their ending.

    A run with overrides gets a name of its own, so it never replaces the config's own table.
    """
    if not experiment.overridden:
        return folder / experiment.name
    return folder / "overridden" / f"{experiment.name}-{digest(repr(experiment.cells)).hex()[:8]}"


def write(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that no reader and no crash meets half of it."""
    partial = path.with_name(f".{os.getpid()}.partial")
    try:
        if path.is_file() and path.read_bytes() == content:
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise StoreError(f"cannot write {path}: {error.strerror}") from None


def save(results: Results, folder: Path) -> list[Path]:
    path = Path(f"{stem_of(results.experiment, folder)}.md")
    write(path, as_markdown(page(results, timings=False)).encode())
    return [path]
