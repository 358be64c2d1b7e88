"""The files that a run leaves under `--out`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from greekbench.analysis.results import Results
from greekbench.experiment.load import Experiment
from greekbench.report.curves import panels_of
from greekbench.report.markdown import as_markdown
from greekbench.report.page import page
from greekbench.runner.seeds import digest
from greekbench.runner.store import StoreError

SHEET, MAX_SHEETS = 12, 4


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


def images(results: Results) -> Iterator[tuple[str, dict[str, bytes]]]:
    """Each figure's name, and its bytes by file type. Many panels go on several sheets."""
    figures = results.experiment.figures
    for figure in figures:
        from greekbench.report.figures import draw

        panels, name = panels_of(figure, results), figure.x.rpartition(".")[2]
        if sum(other.x == figure.x for other in figures) > 1:
            name = "_".join([*figure.y, name])
        sheets = range(0, min(len(panels), MAX_SHEETS * SHEET), SHEET)
        for sheet, start in enumerate(sheets, start=1):
            suffix = f"_{sheet}" * (len(sheets) > 1)
            title = results.experiment.title
            if len(panels) > MAX_SHEETS * SHEET:
                title += f" (the first {MAX_SHEETS * SHEET} of {len(panels)} panels)"
            yield name + suffix, draw(figure, panels[start : start + SHEET], title)


def save(results: Results, folder: Path) -> list[Path]:
    stem = stem_of(results.experiment, folder)
    contents = {Path(f"{stem}.md"): as_markdown(page(results, timings=False)).encode()}
    for name, kinds in images(results):
        contents |= {Path(f"{stem}_{name}.{kind}"): image for kind, image in kinds.items()}
    for path, content in contents.items():
        write(path, content)
    return list(contents)
