"""Read the `claims:` of a source: what it states without printing a number.

A claim may be about a value, an ordering of two methods, a convergence rate or a minimum.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from greekbench.experiment.grid.cell import Cell
from greekbench.experiment.grid.naming import value_name
from greekbench.experiment.grid.selection import axis_of, combined, select, selector
from greekbench.experiment.layout import STATISTICS
from greekbench.experiment.published.verdict import Verdict, verdict_of
from greekbench.experiment.reading import numbers
from greekbench.experiment.reading.errors import ConfigError, Place
from greekbench.experiment.reading.nodes import Node, Section, as_section, as_text, optional_list
from greekbench.experiment.reading.sweeps import choice

#: What a claim's `of` can compare with the bounds: every value of the statistic; its log-log slope
#: against the axis `along`; the point on that axis where it is least; or every change from one
#: point on that axis to the next.
ASPECTS = ("value", "rate", "minimum", "change")
KEYS = (
    "text",
    "where",
    "over",
    "value",
    "of",
    "along",
    "at_least",
    "at_most",
    "verdict",
    "departure",
)


class Claim(NamedTuple):
    """A claim that some aspect of a statistic of `cells` lies between `low` and `high`.

    With `over`, the statistic of each cell is first divided by that of the matching cell there.
    `recorded` is the verdict that the config expects.
    """

    place: Place
    text: str
    statistic: str
    cells: tuple[Cell, ...]
    over: tuple[Cell, ...]  # empty, or one for each of `cells`
    aspect: str
    along: str | None
    low: float
    high: float
    recorded: Verdict
    #: The same claim about the cells of a named departure from the source's method.
    departure: Claim | None = None

    @property
    def bounds(self) -> str:
        """The bounds in words."""
        low, high = value_name(self.low), value_name(self.high)
        if low == "-inf":
            return f"at most {high}"
        return f"at least {low}" if high == "inf" else low if low == high else f"{low} to {high}"


def claim_of(node: Node, cells: Sequence[Cell]) -> Claim:
    """Read one claim, and select the cells that it is about from `cells`."""
    section = as_section(node, "a claim")
    section.allow("setting of a claim:", KEYS)
    where = selector(section, "where")
    claim = _claim_about(where, section, cells)
    if "departure" not in section.entries:
        return claim
    departure = _claim_about(combined(where, selector(section, "departure")), section, cells)
    if claim.cells and departure.cells in ((), claim.cells):
        cause = "departure must pick cells of the grid other than those of where"
        raise ConfigError(section.place_of("departure"), cause)
    return claim._replace(departure=departure)


def _claim_about(where: Section, section: Section, cells: Sequence[Cell]) -> Claim:
    entries, owner = section.entries, "the claim"
    aspect = choice(entries["of"], "aspect", ASPECTS) if "of" in entries else "value"
    along = None if aspect == "value" else axis_of(section.require("along", owner), cells)
    low, high = (
        numbers.real(entries[key], key) if key in entries else default
        for key, default in (("at_least", -float("inf")), ("at_most", float("inf")))
    )
    if not {"at_least", "at_most"} & entries.keys() or low > high:
        raise ConfigError(section.place, "a claim needs at_least, at_most, or both in order")
    chosen = select(cells, where)
    over = select(cells, combined(where, selector(section, "over"))) if "over" in entries else []
    over *= len(chosen) if len(over) == 1 else 1
    if "over" in entries and len(over) != len(chosen):
        cause = f"over picks {len(over)} cells to divide the {len(chosen)} of where by"
        raise ConfigError(section.place_of("over"), cause)
    if along and chosen:
        _require_one_curve(section, [cell.setting(along) for cell in chosen], aspect)
    recorded = verdict_of(section.require("verdict", owner))
    if recorded == Verdict.NOT_COMPARABLE:
        raise ConfigError(
            section.place_of("verdict"), "only a printed number can be not_comparable"
        )
    return Claim(
        section.place,
        as_text(section.require("text", owner), "text"),
        choice(
            section.require("value", owner), "statistic", [s for s in STATISTICS if s != "seconds"]
        ),
        tuple(chosen),
        tuple(over),
        aspect,
        along,
        low,
        high,
        recorded,
    )


def _require_one_curve(section: Section, xs: list[object], aspect: str) -> None:
    numeric = all(isinstance(x, int | float) and (aspect != "rate" or x > 0) for x in xs)
    if not numeric or len(set(xs)) != len(xs) or len(xs) < 2:
        cause = "where must pick one cell for each of two or more numbers on this axis"
        raise ConfigError(section.place_of("along"), cause)


def claims_of(section: Section, cells: Sequence[Cell]) -> tuple[Claim, ...]:
    nodes = optional_list(section, "claims")
    return tuple(claim_of(node, cells) for node in nodes)
