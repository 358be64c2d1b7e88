"""What `runs` shows: the stored studies, their runs, and two of them side by side."""

from __future__ import annotations

import json
import re
import textwrap
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from greekbench.analysis.measured import Measured
from greekbench.analysis.stored_comparison import CellPair, StoredCell, flat_settings
from greekbench.experiment.grid.naming import axis_name, value_name
from greekbench.report.elements import Element, Facts, Paragraph, Table, without_repeats
from greekbench.report.numbers import rounded
from greekbench.report.records import Record
from greekbench.runner.history import History, StoredStudy
from greekbench.version import __version__

#: In the terminal's list, a longer name goes on in the next line.
NAME_WIDTH = 33


def _local(date: str | None) -> str:
    return f"{datetime.fromisoformat(date).astimezone():%Y-%m-%d %H:%M}" if date else "unknown"


def study_records(history: History, studies: Sequence[StoredStudy]) -> list[Record]:
    return [
        {"id": s.number, "config": s.name, "date": s.date, "version": s.version}
        | {"cells": len(s.holdings)}
        | dict(zip(("runs", "asked"), history.count(s), strict=True))
        | {"replaced": s.replaced, "command": s.command}
        for s in studies
    ]


def study_elements(history: History, studies: Sequence[StoredStudy], narrow: bool) -> list[Element]:
    rows, notes = [], []
    for study in studies:
        stored, asked = history.count(study)
        runs = f"{stored:,}" + f"/{asked:,}" * (stored < asked)
        counts = [f"{len(study.holdings):,}", runs] if study.holdings else ["", ""]
        number = f"{study.number or ''}{'*' * study.replaced}"
        name, *rest = _lines(study.name) if narrow else [study.name]
        rows.append([number, name, _local(study.date), study.version or "", *counts])
        rows += [["", f" {more}", "", "", "", ""] for more in rest]
        notes += ["* The config has run since, with other settings or code."] * study.replaced
        notes += ["N/M: only N of its M runs are stored. Its command resumes."] * (stored < asked)
        if study.holdings and not study.number:
            notes.append("unfiled: runs that name no config, as all those of version 0.1.")
    header = ["id", "config", "last run", "version", "cells", "runs"]
    return [
        Table([header], rows, 4, "What is stored." * (not narrow)),
        *map(Paragraph, dict.fromkeys(notes)),
    ]


def _lines(name: str) -> list[str]:
    """A long name in pieces, each of which starts with one change if it can."""
    lines = [""]
    for piece in re.split(r"(?=-[a-z]|/)", name):
        if len(lines[-1] + piece) > NAME_WIDTH and lines[-1]:
            lines.append("")
        lines[-1] += piece
    return [line[i : i + NAME_WIDTH] for line in lines for i in range(0, len(line), NAME_WIDTH)]


def run_rows(history: History, studies: Sequence[StoredStudy]) -> list[Record]:
    """A record for each run, with every setting of its cell."""
    rows = []
    for study in studies:
        origin: Record = {
            "id": study.number,
            "config": study.name,
            "date": study.date,
            "version": study.version,
        }
        for holding in study.holdings:
            if runs := history.runs(holding):
                about = origin | {"case": holding.case, "estimator": holding.label}
                about |= flat_settings(history.configs[holding.key]) | {
                    "reference": holding.reference
                }
                rows += [about | run for run in runs]
    blank = dict.fromkeys(sorted({key: 0 for row in rows for key in row}, key=_place))
    return [blank | row for row in rows]


def _place(column: str) -> int:
    """The columns go from the study to the problem, and from there to the cell and the run."""
    starts = (
        "id",
        "config",
        "date",
        "version",
        "case",
        "model.",
        "payoff.",
        "measure.",
        "estimator",
    )
    return next((i for i, start in enumerate(starts) if column.startswith(start)), len(starts))


def _text(value: Any) -> str:
    if isinstance(value, list | dict):
        return textwrap.shorten(json.dumps(value), 30)
    return "default" if value is None else value_name(value)


def _names(cell: StoredCell) -> dict[str, Any]:
    return {"case": cell.holding.case, "estimator": cell.holding.label} | cell.settings


def _telling(cells: Sequence[StoredCell]) -> list[str]:
    """The settings that it takes to tell the cells apart."""
    named = [{k: json.dumps(v) for k, v in _names(cell).items()} for cell in cells]
    axes: list[str] = []
    for axis in sorted({axis: 0 for names in named for axis in names}, key=_place):
        with_it, without = (
            {tuple(map(n.get, some)) for n in named} for some in ([*axes, axis], axes)
        )
        axes += [axis] * (len(with_it) > len(without) or axis in ("estimator", "quantity"))
    return axes


def _changes(pair: CellPair) -> list[str]:
    a, b = pair.first.settings, pair.second.settings
    return [
        f"{axis_name(p.removeprefix('estimator.'))} {_text(a.get(p))} → {_text(b.get(p))}"
        for p in pair.changed
    ]


def pair_records(pairs: Sequence[CellPair]) -> list[Record]:
    axes, rows = _telling([pair.second for pair in pairs]), []
    for pair in pairs:
        row = {axis: _names(pair.second).get(axis) for axis in axes}
        row["changed"] = "; ".join(_changes(pair))
        a, b = pair.first, pair.second
        found = {"mean_a": a.mean, "mean_b": b.mean, "difference": pair.difference}
        for name, measured in (found | {"rmse_a": a.rmse, "rmse_b": b.rmse}).items():
            row |= {name: measured and measured.value, f"{name}_se": measured and measured.error}
        rows.append(row | {"version": __version__})
    return rows


def pair_elements(studies: Sequence[StoredStudy], pairs: Sequence[CellPair]) -> list[Element]:
    """What changed for all the cells is said once. The rest has a column."""
    changes = list(map(_changes, pairs))
    common = [change for change in changes[0] if all(change in others for others in changes)]
    axes = _telling([pair.second for pair in pairs])
    keys = [
        [*("" if (v := _names(pair.second).get(axis)) is None else _text(v) for axis in axes)]
        + [", ".join(change for change in own if change not in common)]
        * (changes != [common] * len(pairs))
        for pair, own in zip(pairs, changes, strict=True)
    ]
    differences = [pair.difference for pair in pairs]
    columns: dict[str, Sequence[Measured | None]] = {
        "mean of A": [pair.first.mean for pair in pairs],
        "mean of B": [pair.second.mean for pair in pairs],
        "B − A": [
            Measured(float(f"{gap.value:.2g}")) if gap.error is None else gap for gap in differences
        ],
        "RMSE of A": [pair.first.rmse for pair in pairs],
        "RMSE of B": [pair.second.rmse for pair in pairs],
    }
    filled = {name: found for name, found in columns.items() if any(found)}
    rows = []
    for key, *numbers in zip(without_repeats(keys), *filled.values(), strict=True):
        values, errors = zip(*map(rounded, numbers), strict=True)
        rows += [[*key, *values], [*[""] * len(key), *(f"({e})" * bool(e) for e in errors)]]
    labels = [*map(axis_name, axes), "changed"][: len(keys[0])]
    lines = [
        f"{letter}: {study.name}, {_local(study.date)}"
        + f", greekbench {study.version}" * bool(study.version)
        for letter, study in zip("AB", studies, strict=True)
    ]
    lines += [f"From A to B: {', '.join(common)}"] * bool(common)
    caption = "Each cell of B beside the nearest of A; standard errors in parentheses."
    elements: list[Element] = [
        Facts(tuple(lines)),
        Table([[*labels, *filled]], rows, len(labels), caption),
    ]
    if any(gap.value and gap.error is None for gap in differences):
        elements.append(
            Paragraph("A difference without a standard error needs two or more runs on each side.")
        )
    for letter, side, study in zip(
        "AB", zip(*(pair[:2] for pair in pairs), strict=True), studies, strict=True
    ):
        if left := len(study.holdings) - len({cell.holding for cell in side}):
            elements.append(Paragraph(f"{left:,} of the cells of {letter} have no counterpart."))
    return elements
