"""What `run` and `check` do."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import typer

from greekbench.analysis.cautions import caution
from greekbench.analysis.check import findings
from greekbench.analysis.results import Results, false_alarm_level
from greekbench.cli import terminal
from greekbench.experiment.bundled import bundled_configs, locate
from greekbench.experiment.cell import Cell
from greekbench.experiment.errors import ConfigError, Place
from greekbench.experiment.load import Experiment, load
from greekbench.experiment.naming import cell_name
from greekbench.experiment.overrides import Override
from greekbench.report import files
from greekbench.report.blocks import Table
from greekbench.report.checks import as_junit, check_page
from greekbench.report.page import page
from greekbench.report.tidy import records
from greekbench.runner.execute import Batch
from greekbench.runner.memory import workers_that_fit
from greekbench.runner.store import Store


class Resources(NamedTuple):
    out: Path
    jobs: int | None
    fresh: bool


def overrides_of(flags: Mapping[str, str | None], assignments: Sequence[str]) -> list[Override]:
    named = [Override.from_flag(f"--{k}", k, text) for k, text in flags.items() if text is not None]
    return [*named, *map(Override.from_assignment, assignments)]


def load_all(
    configs: Sequence[str], flags: Mapping[str, str | None], assignments: Sequence[str]
) -> list[Experiment]:
    """Validate every config before any of them runs. None named means all the bundled ones."""
    overrides = overrides_of(flags, assignments)
    paths: dict[str, Path] = {}
    for path in map(locate, configs) if configs else bundled_configs().values():
        if paths.setdefault(path.stem, path).resolve() != path.resolve():
            cause = f"its results would replace those of {paths[path.stem]}; rename one of them"
            raise ConfigError(Place(str(path)), cause)
    return [load(str(path), overrides) for path in paths.values()]


def _warn(experiment: Experiment, warnings: Iterable[tuple[Cell, str | None]]) -> None:
    """One line for each estimator and cause."""
    affected: dict[tuple[str, str], dict[str, None]] = {}
    for cell, warning in warnings:
        if warning:
            affected.setdefault((cell.label, warning), {})[cell.quantity.name] = None
    for (label, warning), names in affected.items():
        terminal.say(f"warning: {experiment.name}: {label} ({', '.join(names)}): {warning}")


def _warn_beforehand(experiments: Sequence[Experiment]) -> None:
    for experiment in experiments:
        _warn(experiment, ((c, c.estimator.warning(c.target)) for c in experiment.cells))


def _complete(experiments: Sequence[Experiment], resources: Resources) -> Batch:
    start = time.perf_counter()
    with Store(resources.out) as store, terminal.progress_bar() as progress:
        batch = Batch([cell for e in experiments for cell in e.cells], store, resources.fresh)
        batch.complete(resources.jobs, progress)
    terminal.say(
        f"Simulated {batch.simulated:,} runs in {time.perf_counter() - start:.1f} s; "
        f"{batch.reused:,} came from {store.path}."
    )
    return batch


def describe(experiments: Sequence[Experiment], out: Path, fresh: bool, output: str) -> None:
    _warn_beforehand(experiments)
    with Store(out, read_only=True) as store:
        batches = [Batch(experiment.cells, store, fresh) for experiment in experiments]
    if planned := [item for batch in batches for item in batch.plan()]:
        workers_that_fit(planned)
    rows = [
        {
            "config": experiment.name,
            "cells": len(experiment.cells),
            "runs": batch.size,
            "stored": batch.reused,
            "to_simulate": batch.size - batch.reused,
        }
        for experiment, batch in zip(experiments, batches, strict=True)
    ]
    table = Table([list(rows[0])], [[str(value) for value in row.values()] for row in rows], 1)
    terminal.show([table], output, lambda: rows)


def run(experiments: Sequence[Experiment], resources: Resources, output: str) -> None:
    _warn_beforehand(experiments)
    batch = _complete(experiments, resources)
    outcomes = [Results.of(experiment, batch) for experiment in experiments]
    terminal.show(
        lambda: [block for results in outcomes for block in page(results)],
        output,
        lambda: records(outcomes),
    )
    for results in outcomes:
        experiment = results.experiment
        _warn(experiment, ((summary.cell, caution(summary)) for summary in results.summaries))
        for cell, cause in results.failures.items():
            terminal.say(f"failed: {experiment.name}: {cell_name(cell, experiment.swept)}: {cause}")
        if not results.failures:
            terminal.say(f"Wrote {', '.join(map(str, files.save(results, resources.out)))}.")
    if any(results.failures for results in outcomes):
        raise typer.Exit(terminal.FAILED)


def check(
    experiments: Sequence[Experiment], resources: Resources, output: str, junit: Path | None
) -> None:
    batch = _complete(experiments, resources)
    level = false_alarm_level(list(experiments))
    found = [f for e in experiments for f in findings(Results.of(e, batch, level))]
    terminal.show(check_page(found), output, lambda: [finding._asdict() for finding in found])
    if junit:
        files.write(junit, as_junit(found))
    if any(finding.status == "fail" for finding in found):
        raise typer.Exit(terminal.FAILED)
    if not any(finding.test == "mean" and finding.status == "pass" for finding in found):
        terminal.say("warning: no mean had an independent value to be checked against")
