"""The leaderboard of a config with several estimators."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from greekbench.analysis.leaderboard import Entry, leaderboards
from greekbench.analysis.results import Results
from greekbench.experiment.grid.naming import axis_name, setting_name, short_exponent, value_name
from greekbench.report.elements import Element, Heading, Paragraph, Table, without_repeats
from greekbench.report.numbers import rounded
from greekbench.report.tables import key_of, telling_axes


def _name(entry: Entry, results: Results) -> str:
    """The label, and the settings that won if the estimator is swept."""
    cell = entry.summary.cell
    siblings = [
        c for c in results.experiment.cells if (c.label, c.target) == (cell.label, cell.target)
    ]
    axes = telling_axes(siblings, results.experiment.swept, [])
    return ", ".join([cell.label, *(setting_name(axis, cell.setting(axis)) for axis in axes)])


def leaderboard_elements(results: Results, timings: bool) -> Iterator[Element]:
    boards = (
        leaderboards(results.summaries, timings) if results.experiment.layout.leaderboard else []
    )
    if not boards:
        return
    firsts = [board[0].summary.cell for board in boards]
    swept = [axis for axis in results.experiment.swept if not axis.startswith("estimator.")]
    axes = telling_axes(firsts, swept, [], always=("quantity",), never=("estimator", "epsilon"))
    keys, rows = [], []
    for board, first in zip(boards, firsts, strict=True):
        shared = Counter(entry.rank for entry in board)
        for entry in board:
            keys.append([value_name(value) for value in key_of(first, axes)])
            seconds = short_exponent(f"{entry.summary.seconds.value:.2g}")
            if entry.rank is None:
                rows.append(["-", entry.summary.cell.label, "unknown", *[seconds, ""] * timings])
                continue
            rank = f"{entry.rank}{'=' * (shared[entry.rank] > 1)}"
            error = "exact" if entry.summary.is_exact else rounded(entry.error)[0]
            error = "unresolved" if entry.summary.is_unresolved else error
            ratio = "" if entry.efficiency is None else short_exponent(f"{entry.efficiency:.2g}")
            speed = [seconds, ratio] * timings
            rows.append([rank, _name(entry, results), error, *speed])
    error = "RMSE"
    lone = any(entry.summary.count == 1 for board in boards for entry in board)
    error, runs = (f"expected {error}", "their errors") if lone else (error, "paired runs")
    header = [*map(axis_name, axes), "rank", "estimator", error, *["CPU s", "efficiency"] * timings]
    sizes = " or ".join(map(value_name, sorted({cell.samples for cell in firsts})))
    basis = (
        "by efficiency, 1 / (squared error × CPU time), relative to the best"
        if timings
        else "by error"
    )
    yield Heading("Leaderboard", 2)
    yield Paragraph(
        f"At M = {sizes}, {basis}. = marks a tie: {runs} cannot separate them at the 5% level."
    )
    yield Table(
        [header],
        [[*k, *row] for k, row in zip(without_repeats(keys), rows, strict=True)],
        len(axes) + 2,
    )
    entries = [entry for board in boards for entry in board]
    if anchors := dict.fromkeys(e.anchor.cell.label for e in entries if e.anchor and e.rank):
        yield Paragraph(
            f"Without a reference, biases are measured against {' or '.join(anchors)}, which has none."
        )
    if any(entry.rank is None for entry in entries):
        yield Paragraph(
            "A method whose bias is unknown has no rank. Give a reference, or add a built-in "
            "unbiased method with enough samples to measure the bias against."
        )
