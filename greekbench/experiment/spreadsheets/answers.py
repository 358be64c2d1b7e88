"""Read a pricer's answers, and find the question that each row answers."""

from __future__ import annotations

import json
import math
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from greekbench.core.quantity import quantity_named
from greekbench.experiment.questions import Question, all_settings
from greekbench.experiment.reading.errors import shown
from greekbench.experiment.reading.nodes import canonical
from greekbench.experiment.spreadsheets.lines import (
    UNSAVED,
    ReadAs,
    SheetRow,
    Spreadsheet,
    Wanted,
    name_of,
)
from greekbench.experiment.spreadsheets.numerals import (
    Entry,
    is_absent,
    is_broken,
    mark_shown_by,
    readings,
)
from greekbench.experiment.spreadsheets.opening import opened

MAX_BYTES = 64 * 2**20
ALIASES = dict.fromkeys(
    ["se", "stderr", "std_err", "std._error", "stderror", "standard_error"], "std_error"
)
#: As spreadsheets in some languages save them.
TRUTHS = {
    True: ("true", "wahr", "vrai", "vero", "verdadero", "waar", "1"),
    False: ("false", "falsch", "faux", "falso", "onwaar", "0"),
}
#: A spreadsheet may save a setting such as 1/365 with fewer digits than it was given.
SAVED_DIGITS = 1e-6


class Answer(NamedTuple):
    """A pricer's number, and its standard error if it has one. A value that is NaN has a `flaw`."""

    value: float
    std_error: float | None = None
    flaw: str | None = None


def _columns(line: SheetRow) -> list[str]:
    names = (canonical(name_of(entry)) for entry in line.entries)
    return [ALIASES.get(name, name) for name in names]


def _find_header(head: Sequence[SheetRow]) -> int | None:
    return next(
        (i for i, line in enumerate(head) if {"quantity", "value"} <= set(_columns(line))), None
    )


def read_answers(
    path: Path, questions: Sequence[Question], reading: ReadAs
) -> tuple[list[Answer | None], list[str]]:
    """The answer to each question, or None where it has none; and the notes on how it was read."""
    header = "has the columns quantity and value; `greekbench problems` writes one"
    with opened(path, Wanted(_find_header, header, MAX_BYTES, *reading)) as table:
        index = _Index(table, questions)
        lines: list[SheetRow] = []
        for stretch in table.stretches:
            lines += stretch.lines()
            if len(lines) > 2 * len(questions) + 1000:
                break  # too many to be answers, so one of them is refused below
    numeric = [index.columns[name] for name in ("value", "std_error") if name in index.columns]
    table.use_mark(mark_shown_by(line.at(column) for line in lines for column in numeric))
    table.use_mark(mark_shown_by(line.at(column) for line in lines for column in index.settings))
    answered: dict[int, SheetRow] = {}
    for line in lines:
        table.require_no_surplus(line)
        if (earlier := answered.setdefault(index.question_of(line), line)) is not line:
            raise table.error(f"it answers the same question as row {earlier.number}", line)
    if table.is_a_workbook and any(line.at(numeric[0]) == "" for line in lines):
        table.notes.append(f"some values are empty; {UNSAVED}")
    found = {i: _answer(table, line, *numeric) for i, line in answered.items()}
    return [found.get(i) for i in range(len(questions))], table.notes


def _answer(
    table: Spreadsheet, line: SheetRow, value: int, error: int | None = None
) -> Answer | None:
    if is_absent(line.at(value)):
        return None
    for column in (value,) if error is None else (value, error):
        # A data frame writes NaN for a standard error that was left out.
        if is_broken(entry := line.at(column)) and (column == value or str(entry).lower() != "nan"):
            return Answer(
                math.nan, flaw=f"row {line.number}, {table.column_name(column)} holds {entry}"
            )
    if error is None or is_absent(line.at(error)) or is_broken(line.at(error)):
        return Answer(table.number(line, value))
    if (std_error := table.number(line, error)) < 0:
        raise table.error("a standard error cannot be negative", line, error)
    return Answer(table.number(line, value), std_error)


class _Index:
    """Finds a row's question by its quantity, its case, and whichever settings the file has."""

    def __init__(self, table: Spreadsheet, questions: Sequence[Question]) -> None:
        self.table, self.questions = table, questions
        self.by_problem: dict[tuple[Any, ...], list[int]] = {}
        for i, question in enumerate(questions):
            self.by_problem.setdefault((question.case, question.problem), []).append(i)
        self.known = {key: {"case": key[0]} | all_settings(key[1]) for key in self.by_problem}
        paths = list(dict.fromkeys(path for known in self.known.values() for path in known))
        # A setting that the config lacks, such as a barrier, is one that a row must not have either.
        parts = (item for _, problem in self.known for item in problem.components.items())
        unset = [f"{key}.{name}" for key, part in parts for name in type(part).model_fields]
        unset += [
            name
            for name in _columns(table.header)
            if name.startswith(("model.", "payoff.", "measure."))
        ]
        paths = list(dict.fromkeys([*paths, *unset]))
        self.columns: dict[str, int] = {}
        unused = []
        for column, name in enumerate(_columns(table.header)):
            meant = [path for path in paths if name in (path, path.split(".")[-1])]
            path = (
                name
                if name in ("quantity", "value", "std_error")
                else meant[0]
                if len(meant) == 1
                else None
            )
            if path == "case" and questions[0].case is None:
                path = None
            if path is None:
                # The blank sheet itself has a column `version`.
                unused += [table.column_name(column)] * (name not in ("", "version"))
            elif self.columns.setdefault(path, column) != column:
                raise table.error("an earlier column means the same", table.header, column)
        self.keys = {path: self.columns[path] for path in paths if path in self.columns}
        self.settings = [column for path, column in self.keys.items() if path != "case"]
        self._problems: dict[tuple[Entry, ...], list[tuple[Any, ...]]] = {}
        if unused:
            table.notes.append(f"not used: {', '.join(unused)}")

    def _problems_of(self, line: SheetRow) -> list[tuple[Any, ...]]:
        """Those that agree with every setting in the row. The closest agreement wins."""
        left = list(self.known)
        for path, column in self.keys.items():
            if (entry := line.at(column)) == "":
                continue
            gaps = [_gap(entry, self.known[key].get(path)) for key in left]
            if min(gaps) > SAVED_DIGITS:
                options = dict.fromkeys(
                    shown(str(self.known[key].get(path, "none"))) for key in left
                )
                has = f"; the config has {', '.join(options)}" if len(options) <= 6 else ""
                raise self.table.error(
                    f"no problem has {shown(name_of(entry))} here{has}", line, column
                )
            least = min(gaps)
            left = [key for key, gap in zip(left, gaps, strict=True) if gap == least]
        return left

    def question_of(self, line: SheetRow) -> int:
        entries = tuple(map(line.at, self.keys.values()))
        if entries not in self._problems:
            self._problems[entries] = self._problems_of(line)
        column = self.columns["quantity"]
        name = canonical(name_of(line.at(column)))
        found = {}
        for key in self._problems[entries]:
            meant = quantity_named(name, key[1].parameters())
            asked = (
                i
                for i in self.by_problem[key]
                if meant and self.questions[i].quantity[1:] == meant[1:]
            )
            if (i := next(asked, None)) is not None:
                found[key] = i
        if not found:
            cause = (
                f"the config does not ask this problem for {shown(name)}" if name else "it is empty"
            )
            raise self.table.error(cause, line, column)
        first, *others = found
        if others:
            paths = self.known[first] | self.known[others[0]]
            telling = next(
                p for p in paths if self.known[first].get(p) != self.known[others[0]].get(p)
            )
            raise self.table.error(
                f"it fits {len(found)} problems; give its {telling} in a column of that name", line
            )
        return found[first]


def _gap(entry: Entry, setting: Any) -> float:
    """How far an entry is from a setting: relatively for numbers, and else 0, hardly or infinitely."""
    if isinstance(setting, int | float) and not isinstance(setting, bool):
        gaps = (abs(x - setting) / (abs(setting) or 1e-300) for x in readings(entry).values())
        return min(gaps, default=math.inf)
    if setting is None:
        return 0.0 if is_absent(entry) or is_broken(entry) else math.inf
    text = name_of(entry).removeprefix("'")
    if isinstance(setting, bool):
        return 0.0 if text.casefold() in TRUTHS[setting] else math.inf
    ours = setting if isinstance(setting, str) else json.dumps(setting)
    if text == name_of(ours):
        return 0.0
    same_number = set(readings(entry).values()) & set(readings(ours).values())
    return SAVED_DIGITS if same_number or _plainly(text) == _plainly(ours) else math.inf


def _plainly(text: str) -> str:
    """Without what a spreadsheet or a typist changes: letter case, spaces, quotes and a final .0"""
    return re.sub(r"\.0\b|[\s'\"]", "", unicodedata.normalize("NFC", text)).casefold()
