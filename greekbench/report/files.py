"""The files that a run leaves under `--out`."""

from __future__ import annotations

import os
from pathlib import Path

from greekbench.analysis.results import Results
from greekbench.experiment.load import Experiment
from greekbench.report.curves import sheets_of
from greekbench.report.markdown import as_markdown
from greekbench.report.page import page
from greekbench.report.snapshot import Snapshot
from greekbench.runner.errors import RunnerError
from greekbench.runner.seeds import digest
from greekbench.runner.store import Store

MARK = b"<!-- Written by greekbench run, which replaces it. -->"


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
        raise RunnerError(f"cannot write {path}: {error.strerror}") from None


def remember(results: Results, store: Store, command: str) -> None:
    """Keep the page for `report`, with the command that remakes it."""
    if not results.failures:
        name = stem_of(results.experiment, Path()).name
        store.save_page(name, Snapshot.of(results, name, command).as_data())


def save(results: Results, folder: Path) -> list[Path]:
    stem = stem_of(results.experiment, folder)
    table = Path(f"{stem}.md")
    if table.is_file() and not table.read_bytes().startswith(MARK):
        raise RunnerError(
            f"{table} was not written by greekbench, so it was left as it is; choose another --out"
        )
    contents = {table: MARK + b"\n\n" + as_markdown(page(results, timings=False)).encode()}
    for sheet in sheets_of(results):
        from greekbench.report.figures import draw

        contents |= {
            Path(f"{stem}_{sheet.name}.{kind}"): image for kind, image in draw(sheet).items()
        }
    for path, content in contents.items():
        write(path, content)
    return list(contents)
