"""Run a config from Python."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from greekbench.analysis.check import findings
from greekbench.analysis.results import Results
from greekbench.analysis.warnings import warnings_after, warnings_before
from greekbench.engine.seeds import digest
from greekbench.experiment.grid.naming import cell_name
from greekbench.experiment.grid.overrides import Override
from greekbench.experiment.load import experiment_of, load
from greekbench.experiment.plugins import load_plugins
from greekbench.experiment.reading import document
from greekbench.experiment.reading.bundled import locate
from greekbench.report.files import remember
from greekbench.report.latex import as_latex
from greekbench.report.markdown import as_markdown
from greekbench.report.page import page
from greekbench.report.text import as_text
from greekbench.report.tidy import records, run_records
from greekbench.runner.execute import Batch
from greekbench.runner.store import Store

if TYPE_CHECKING:
    import pandas as pd


def _frame(rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(list(rows))


class Study:
    """The results of one config. It prints, and shows in a notebook, as its table."""

    def __init__(self, results: Results) -> None:
        self._results = results

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row per cell, with the columns of `--format csv`."""
        return _frame(records([self._results]))

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row per cell and replication."""
        return _frame(run_records(self._results))

    @cached_property
    def checks(self) -> pd.DataFrame:
        """One row per test that `greekbench check` would make, verdicts included."""
        return _frame(finding._asdict() for finding in findings(self._results))

    @property
    def failures(self) -> dict[str, str]:
        """The cause for each cell that has no result."""
        swept = self._results.experiment.swept
        return {cell_name(cell, swept): cause for cell, cause in self._results.failures.items()}

    def to_latex(self) -> str:
        return as_latex(page(self._results))

    def to_markdown(self) -> str:
        return as_markdown(page(self._results))

    def __repr__(self) -> str:
        return as_text(page(self._results))

    def _repr_html_(self) -> str:
        from greekbench.report.html import as_html

        return as_html(page(self._results))


def run(
    config: str | Path | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    out: str | Path | None = "results",
    jobs: int | None = None,
    fresh: bool = False,
    plugins: Iterable[str | Path] = (),
    scheduler: str | None = None,
) -> Study:
    """Run a config given by path, by bundled name or as a dict. Bad input raises `ConfigError`.

    `overrides` is `--set`, as in `{"model.nu": [0.25, 0.5]}`. With `out=None` nothing is kept.
    """
    if jobs is not None and jobs < 1:
        raise ValueError("jobs must be at least 1")
    load_plugins([plugins] if isinstance(plugins, str | Path) else plugins)
    changes = [Override.from_data(path, value) for path, value in (overrides or {}).items()]
    if isinstance(config, Mapping):
        name = f"python-{digest(repr(config)).hex()[:8]}"
        experiment = experiment_of(document.from_data(config, "config"), name, changes)
    else:
        experiment = load(str(config), changes)
    folder = tempfile.TemporaryDirectory() if out is None else nullcontext(str(out))
    with folder as path, Store(Path(path)) as store:
        batch = Batch(experiment.cells, store, fresh)
        batch.complete(jobs, scheduler=scheduler)
        results = Results.of(experiment, batch)
        if out is not None:
            given = config if isinstance(config, Mapping) else str(config)
            file = locate(given) if isinstance(given, str) else None
            remember(results, store, f"greekbench.run({given!r}, overrides={overrides!r})", file)
    study = Study(results)
    failures = [f"{name}: failed: {cause}" for name, cause in study.failures.items()]
    for message in (*warnings_before(experiment), *warnings_after(results), *failures):
        warnings.warn(message, stacklevel=2)
    return study


def stored_runs(out: str | Path = "results") -> pd.DataFrame:
    """Every run in a store, whichever version of the code made it, with its resolved config."""
    with Store(Path(out), read_only=True) as store:
        return _frame(store.everything())
