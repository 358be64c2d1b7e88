"""The main table of an experiment: the statistics of its cells, laid out as `table:` asks."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import zip_longest
from typing import Any

from greekbench.analysis.measured import Measured
from greekbench.analysis.published.sampling_law import source_runs
from greekbench.analysis.results import Results
from greekbench.analysis.summary import Summary
from greekbench.experiment.grid.cell import Cell
from greekbench.experiment.grid.naming import axis_name, setting_name, value_name
from greekbench.report.elements import PRINTED, Table, without_repeats
from greekbench.report.marks import marked
from greekbench.report.numbers import rounded
from greekbench.report.statement import LISTED, LONGEST_TEXT, alternatives

TITLES = {
    "rmse": "RMSE",
    "mean_se": "standard error",
    "sample_variance": "variance per sample",
    "score_error": "relative error of the score",
    "exact_bias": "exact bias",
    "scheme_bias": "scheme bias",
    "estimator_bias": "estimator bias",
    "half_width": "half-width",
    "chosen_epsilon": "chosen ε",
    "seconds": "CPU seconds",
    "step_error": "|bias of the steps|",
    "mean_rate": "rate α",
    "variance_rate": "rate β",
    "kernel_term": "kernel term",
    "band_term": "band term",
    "tail_term": "tail term",
    "bound_share": "|bias| / bound",
}


def title_of(statistic: str) -> str:
    return TITLES.get(statistic, statistic)


def key_of(cell: Cell, axes: Sequence[str]) -> tuple[Any, ...]:
    """The cell's values on the axes."""
    return tuple(cell.setting(axis) for axis in axes)


def telling_axes(
    cells: Sequence[Cell],
    swept: Sequence[str],
    given: Sequence[str],
    always: Sequence[str] = (),
    never: Sequence[str] = (),
) -> list[str]:
    """The axes that are needed, besides `given`, to tell all the cells apart.

    They are in the order in which a table nests them. Those in `always` are included even if they
    are not needed, and those in `never` are left out.
    """
    outer = [axis for axis in swept if not axis.startswith("estimator.")]
    inner = [axis for axis in swept if axis not in outer]
    order = ["case", *outer, "quantity", "estimator", *inner, "epsilon", "samples", "replications"]
    added: list[str] = []
    for axis in dict.fromkeys(order):
        known = [*given, *added]
        tells = len({key_of(c, [*known, axis]) for c in cells}) > len(
            {key_of(c, known) for c in cells}
        )
        if axis not in (*given, *never) and (tells or axis in always):
            added.append(axis)
    return added


def shown(summary: Summary, statistic: str) -> Measured | None:
    """A statistic as tables show it, with CPU seconds cut to two digits."""
    measured = summary.statistic(statistic)
    return (
        Measured(float(f"{measured.value:.2g}"))
        if measured and statistic == "seconds"
        else measured
    )


def _texts(summary: Summary, statistic: str) -> tuple[str, str]:
    """The two lines of a table's entry: the value, and its standard error."""
    if summary.is_exact and statistic not in ("reference", "mean", "seconds"):
        return "exact", ""
    if summary.is_unresolved and statistic in ("bias", "estimator_bias", "rmse", "coverage"):
        return "unresolved", ""
    value, error = rounded(shown(summary, statistic))
    return value, "no data" if error and summary.uninformative else error


def statistics_shown(results: Results, timings: bool) -> tuple[str, ...]:
    """Those that the config's `table` names, or else the usual ones."""
    _, columns, values, *_ = results.experiment.layout
    if not values:
        repeated = any(cell.replications > 1 for cell in results.experiment.cells)
        approximate = any(summary.simulation for summary in results.summaries)
        bias = "estimator_bias" if approximate else "bias"
        values = ("reference", "mean", bias, *(("sd", "rmse") if repeated else ()))
        values = (("rmse",) if repeated else ("mean",)) if columns else values
    return values if timings else tuple(v for v in values if v != "seconds") or ("mean",)


def places_of_printed(results: Results, timings: bool) -> list[tuple[Cell, str] | None]:
    """For each comparison, the cell and statistic of the main table that it goes under, if any.

    A standard error of the mean needs a cell of as many runs as the source made. That of a single
    run is also our sd.
    """
    rest = results.without_gradients
    statistics, alike = statistics_shown(rest, timings), dict[Hashable, list[Cell]]()
    for summary in rest.summaries:
        alike.setdefault(summary.cell.identity, []).append(summary.cell)
    places = []
    for printed, ours, *_ in results.comparisons:
        cells, runs = alike.get(ours.cell.identity, []), source_runs(printed)
        options = [(ours.cell, printed.statistic)] * bool(cells)
        if printed.statistic == "mean_se":
            nearest_first = sorted(cells, key=lambda cell: cell != ours.cell)
            options = [(cell, "mean_se") for cell in nearest_first if cell.replications == runs]
            options += [(ours.cell, "sd")] * (runs == 1 and bool(cells))
        places.append(next((place for place in options if place[1] in statistics), None))
    return places


def _set_by_cases(
    cells: Sequence[Cell], rows: Sequence[str], columns: Sequence[str]
) -> Iterator[str]:
    """M and ε, if they change with the case. The case tells such rows apart, but not what they are."""
    for axis in ("epsilon", "samples"):
        values = {(cell.label, cell.setting(axis)) for cell in cells}
        varies = len(values) > len({label for label, _ in values})
        splits = len({key_of(c, [*rows, axis]) for c in cells}) > len(
            {key_of(c, rows) for c in cells}
        )
        if varies and not splits and axis not in (*rows, *columns):
            yield axis


def main_table(whole: Results, timings: bool) -> Table:
    """The table of statistics.

    Under each row are its standard errors, in parentheses, and then the source's numbers.
    """
    results = whole.without_gradients
    experiment = results.experiment
    rows, columns, *_ = experiment.layout
    values = statistics_shown(results, timings)
    always = () if rows else ("quantity", "estimator")
    rows += tuple(telling_axes(experiment.grid, experiment.swept, rows + columns, always))
    rows += tuple(_set_by_cases(experiment.grid, rows, columns))

    row_keys = in_order([key_of(cell, rows) for cell in experiment.grid])
    column_keys = in_order([key_of(cell, columns) for cell in experiment.grid])
    entries = {(key_of(s.cell, rows), key_of(s.cell, columns)): s for s in results.summaries}
    failed = {(key_of(cell, rows), key_of(cell, columns)) for cell in results.failures}
    across = [(key, value) for key in column_keys for value in values]

    printed: dict[tuple[Any, ...], list[str]] = {}
    for comparison, place in zip(whole.comparisons, places_of_printed(whole, timings), strict=True):
        if place:
            entry = key_of(place[0], rows), key_of(place[0], columns), place[1]
            printed.setdefault(entry, []).append(marked(comparison))

    body = []
    names = list(map(axis_name, rows)) or [""] * bool(printed)
    labels = without_repeats([list(map(value_name, key)) or names for key in row_keys])
    for row, label in zip(row_keys, labels, strict=True):
        texts = [
            _texts(entries[row, key], value)
            if (row, key) in entries
            else ("failed" * ((row, key) in failed), "")
            for key, value in across
        ]
        body.append([*label, *(value for value, _ in texts)])
        if any(error for _, error in texts):
            body.append([""] * len(names) + [f"({error})" if error else "" for _, error in texts])
        beside = [printed.get((row, key, value), []) for key, value in across]
        for line in zip_longest(*beside, fillvalue=""):
            body.append([*[""] * (len(names) - 1), PRINTED, *line])

    named = len(values) > 1 or not columns
    heads = without_repeats(
        [
            [*map(setting_name, columns, key), *([title_of(value)] if named else [])]
            for key, value in across
        ]
    )
    header = [[""] * len(names) + list(level) for level in zip(*heads, strict=True)]
    header[-1][: len(names)] = names
    return Table(header, body, len(names), _caption(results, values, rows + columns))


def in_order(keys: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """The distinct keys, grouped by their prefixes in order of first appearance."""
    first: dict[tuple[Any, ...], int] = {}
    for position, key in enumerate(keys):
        for length in range(1, len(key) + 1):
            first.setdefault(key[:length], position)
    return sorted(set(keys), key=lambda key: [first[key[: n + 1]] for n in range(len(key))])


def _in_words(axis: str, cells: Sequence[Cell]) -> str:
    """A setting that has no row or column: "ε = 1", or "ε = 1 (df_ipa) or 9 (kernel)"."""
    cells = [cell for cell in cells if cell.setting(axis) is not None]
    values = dict.fromkeys(cell.setting(axis) for cell in cells)
    if len(values) < 2:
        return setting_name(axis, *values) if values else ""
    for owners in (["estimator"], *[["case"], ["case", "estimator"]] * (cells[0].case is not None)):
        pairs = dict.fromkeys((", ".join(key_of(c, owners)), c.setting(axis)) for c in cells)
        if len(values) <= LISTED and len(pairs) == len({owner for owner, _ in pairs}):
            named = {value: "; ".join(o for o, v in pairs if v == value) for value in values}
            text = " or ".join(f"{value_name(value)} ({whose})" for value, whose in named.items())
            if len(text) <= LONGEST_TEXT:
                return setting_name(axis, text)
    return setting_name(axis, alternatives(values))


def _caption(results: Results, values: Sequence[str], axes: Sequence[str]) -> str:
    cells = results.experiment.cells
    counts = sorted({cell.replications for cell in cells})
    what = title_of(values[0]) if len(values) == 1 else "results"
    runs = "one run" if counts == [1] else f"{' or '.join(map(str, counts))} runs"
    unseen = [_in_words(a, cells) for a in ("quantity", "samples", "epsilon") if a not in axes]
    caption = ", ".join([f"{what[0].upper()}{what[1:]} over {runs}", *filter(None, unseen)])
    return caption + (
        "." if set(values) <= {"seconds", "score_error"} else "; standard errors in parentheses."
    )
