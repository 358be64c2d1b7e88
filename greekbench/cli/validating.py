"""The `problems` and `validate` commands."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import typer

from greekbench.analysis.tolerance import Tolerance
from greekbench.api.study import config_of
from greekbench.api.validation import judged
from greekbench.cli import terminal
from greekbench.experiment.grid.hints import hints_on_problems
from greekbench.experiment.grid.overrides import Override
from greekbench.experiment.questions import Question, blank_sheet, questions_of
from greekbench.experiment.spreadsheets.answers import read_answers
from greekbench.experiment.spreadsheets.lines import ReadAs
from greekbench.report.validation import validation_junit, validation_page, validation_records
from greekbench.report.writing import write
from greekbench.version import __version__


def _questions(config: str, overrides: Sequence[Override]) -> tuple[list[Question], str]:
    node, name = config_of(config)
    questions = questions_of(node, overrides)
    terminal.warn(hints_on_problems((q.case, q.problem) for q in questions))
    return questions, name


def problems(config: str, overrides: Sequence[Override], output: str) -> None:
    """Print the blank answer sheet."""
    rows = blank_sheet(_questions(config, overrides)[0])
    terminal.show([], output, lambda: [row | {"version": __version__} for row in rows])


def validate(
    config: str,
    overrides: Sequence[Override],
    answers_file: Path,
    reading: ReadAs,
    *,
    tolerance: Tolerance,
    strict: bool,
    seconds: float,
    jobs: int | None,
    out: Path,
    output: str,
    junit: Path | None,
    command: str,
) -> None:
    """Print the rulings on a file of answers. Exits with 1 unless all have passed."""
    questions, name = _questions(config, overrides)
    answers, notes = read_answers(answers_file, questions, reading)
    for note in notes:
        terminal.say(f"note: {answers_file}: {note}")
    with terminal.progress_through("Validating") as progress:
        names = name, str(answers_file)
        validated = judged(
            names, questions, answers, tolerance, strict, seconds, jobs, out, command, progress
        )
    terminal.show(
        lambda: validation_page(validated, whole=output != "table"),
        output,
        lambda: validation_records(validated),
        f"{name}-validation",
    )
    if junit:
        write(junit, validation_junit(validated))
    if not validated.passed:
        raise typer.Exit(terminal.FAILED)
