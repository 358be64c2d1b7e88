"""The `published:` section: a source's printed numbers, each with its recorded verdict."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from greekbench.experiment.grid.cell import Cell
from greekbench.experiment.grid.selection import AXIS_ALIASES, combined, select, selector
from greekbench.experiment.layout import COMPARABLE
from greekbench.experiment.published.claims import Claim, claims_of
from greekbench.experiment.published.unstated import guesses_of, runs_of
from greekbench.experiment.published.verdict import Verdict, verdict_of
from greekbench.experiment.reading import numbers
from greekbench.experiment.reading.errors import ConfigError, Place
from greekbench.experiment.reading.nodes import (
    Node,
    Section,
    as_list,
    as_section,
    as_text,
    optional_list,
)
from greekbench.experiment.reading.sweeps import choice

ROW_KEYS = ("where", "printed", "verdict", "departure", "incomparable")
#: A row takes these from the section unless it gives its own.
INHERITED = ("value", "columns", "replications", "rounding", "unstated")


class Printed(NamedTuple):
    """One number printed in the source, and the cell of the grid that should reproduce it.

    `cell` is None if the grid does not hold it. `departure` is the cell of a variant of the method
    that may explain the number, and `recorded` is the verdict that the config expects.
    """

    place: Place
    group: tuple[str, ...]  # the axes that its row names under `where`
    cell: Cell | None
    departure: Cell | None
    statistic: str
    replications: int | None  # how many runs the source made, if not as many as the config
    text: str
    value: float
    rounding: float  # half a unit of the last digit
    error: float | None  # the printed standard error
    recorded: Verdict
    #: Why no simulation can be compared with it, if the config says so.
    incomparable: str | None

    @property
    def is_comparable(self) -> bool:
        return self.statistic != "seconds" and self.incomparable is None


class Row(NamedTuple):
    """A row of a printed table: numbers that were made in one way, and so are judged together."""

    numbers: tuple[Printed, ...]
    #: The axes whose values the source does not state for this row.
    unstated: tuple[str, ...]
    #: A reading is the row under one guess at the unstated settings: the same numbers, each with
    #: the cell of that guess.
    readings: tuple[tuple[Printed, ...], ...]


class Published(NamedTuple):
    """A config's whole `published:` section. `source` is the citation."""

    source: str
    rows: tuple[Row, ...]
    claims: tuple[Claim, ...]
    notes: tuple[str, ...]

    @property
    def numbers(self) -> tuple[Printed, ...]:
        return tuple(printed for row in self.rows for printed in row.numbers)


def published_of(node: Node, cells: Sequence[Cell]) -> Published:
    section = as_section(node, "published")
    section.allow("setting of published:", ("source", "rows", "claims", "notes", *INHERITED))
    source = as_text(section.require("source", "published"), "source")
    rows = []
    for item in optional_list(section, "rows"):
        row = as_section(item, "a published row")
        row.allow("setting of a published row:", (*ROW_KEYS, *INHERITED))
        for key in INHERITED:
            if key in section.entries and key not in row.entries:
                row = row.with_entry(key, section.entries[key])
        rows.append(_row(row, cells))
    notes = tuple(as_text(note, "a note") for note in optional_list(section, "notes"))
    return Published(source, tuple(rows), claims_of(section, cells), notes)


def _columns(row: Section) -> list[Section]:
    """The selector of each column. Lists within one entry multiply out, the last fastest."""
    columns = []
    for node in as_list(row.entries.get("columns", Section(row.place)), "columns"):
        entry = as_section(node, "columns").renamed(AXIS_ALIASES)
        options = [as_list(values, key) for key, values in entry.entries.items()]
        for values in product(*options):
            columns.append(Section(entry.place, dict(zip(entry.entries, values, strict=True))))
            if len(columns) > 1000:
                raise ConfigError(entry.place, "a published row may have at most 1,000 columns")
    return columns


def _row(row: Section, cells: Sequence[Cell]) -> Row:
    """Read a row, with a reading for each guess at its unstated settings that the grid holds."""
    printed, columns = tuple(_numbers(row, cells)), _columns(row)
    statistic, guesses = printed[0].statistic, guesses_of(row, columns)
    if not printed[0].is_comparable or not guesses:
        return Row(printed, (), ())
    readings = []
    tried: list[Node] = []
    for where, runs in guesses:
        found = [
            _only(cells, combined(selector(row, "where"), column, where), statistic)
            for column in columns
        ]
        if all(found):
            tried += where.entries.values()
            readings.append(
                tuple(
                    p._replace(cell=cell, departure=None, replications=runs or p.replications)
                    for p, cell in zip(printed, found, strict=True)
                )
            )
    for axis, node in (entry for guess in guesses for entry in guess.where.entries.items()):
        if node not in tried:
            cause = f"the grid does not hold this row at {axis} {as_text(node, axis)}"
            raise ConfigError(node.place, f"{cause}; add that value to the config's sweep")
    return Row(printed, tuple(guesses[0].where.entries), tuple(readings))


def _numbers(row: Section, cells: Sequence[Cell]) -> Iterator[Printed]:
    owner = "the published row"
    statistic = choice(row.require("value", owner), "statistic", COMPARABLE)
    columns, where = _columns(row), selector(row, "where")
    printed = as_list(row.require("printed", owner), "printed")
    verdicts = [verdict_of(node) for node in as_list(row.require("verdict", owner), "verdict")]
    verdicts *= len(columns) if len(verdicts) == 1 else 1
    for key, count in (("printed", len(printed)), ("verdict", len(verdicts))):
        if count != len(columns):
            cause = f"{key} has {count} values for {len(columns)} columns"
            raise ConfigError(
                row.place_of(key),
                cause + "; is there a comma within a number?" * (count > len(columns)),
            )
    if Verdict.EXPLAINED in verdicts and "departure" not in row.entries:
        raise ConfigError(row.place, "an explained number needs the departure that explains it")
    replications = runs_of(row.entries["replications"]) if "replications" in row.entries else None
    reason = row.entries.get("incomparable")
    incomparable = as_text(reason, "incomparable") if reason else None
    for column, node, verdict in zip(columns, printed, verdicts, strict=True):
        cell = _only(cells, combined(where, column), statistic)
        departure = None
        if "departure" in row.entries:
            departure = _only(cells, combined(where, column, selector(row, "departure")), statistic)
            cell = cell if departure else None
        number = numbers.printed(node)
        if "rounding" in row.entries:
            number = number._replace(
                rounding=abs(numbers.real(row.entries["rounding"], "rounding"))
            )
        yield Printed(
            node.place,
            tuple(where.entries),
            cell,
            departure,
            statistic,
            replications,
            *number,
            verdict,
            incomparable,
        )


def _only(cells: Sequence[Cell], where: Section, statistic: str) -> Cell | None:
    """The one cell that `where` selects, or None. Raises `ConfigError` if it is ambiguous."""
    found = select(cells, where)
    # A reference is the same for every estimator and sample size.
    distinct = {c.target[:2] if statistic == "reference" else c.identity for c in found}
    if len(distinct) > 1:
        axes = [a for a in found[0].axes() if len({cell.setting(a) for cell in found}) > 1]
        cause = f"this printed number matches {len(found)} cells; name its {axes[0]} under where"
        raise ConfigError(where.place, cause)
    if not found:
        return None
    # Of cells that differ only in their seed or their number of runs, the last is the one judged.
    return found[0 if statistic == "reference" else -1]
