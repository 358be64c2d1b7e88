"""The `reference:` section: true values that the config supplies, where none can be computed."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from greekbench.core.quantity import Quantity
from greekbench.experiment.grid.cell import Cell
from greekbench.experiment.grid.expansion import cases_of
from greekbench.experiment.grid.suitability import quantity_of
from greekbench.experiment.reading import numbers
from greekbench.experiment.reading.errors import ConfigError
from greekbench.experiment.reading.nodes import Scalar, Section, as_section, as_text
from greekbench.problems.base import BaseProblem


class SuppliedReference(NamedTuple):
    value: float
    rounding: float
    error: float  # its standard error, if it was simulated
    source: str | None


SuppliedReferences: TypeAlias = dict[tuple[BaseProblem, Quantity], SuppliedReference]


def supplied_references_of(config: Section, cells: list[Cell]) -> SuppliedReferences:
    """Each value is tied to the problem that it was written for, so no flag can misapply it."""
    references = {}
    for label, case in cases_of(config):
        if "reference" not in case.entries:
            continue
        section, own = case.entries["reference"], [cell for cell in cells if cell.case == label]
        problem, *others = dict.fromkeys(cell.problem for cell in own)
        if others:
            cause = "a reference holds for one model and payoff; turn the sweep into cases"
            raise ConfigError(section.place, cause)
        if isinstance(section, Scalar) and len({cell.quantity for cell in own}) == 1:
            section = Section(section.place).with_entry(own[0].quantity.name, section)
        section = as_section(section, "reference")
        for name, node in section.entries.items():
            quantity = quantity_of(Scalar(section.place_of(name), name), problem)
            entry = node if isinstance(node, Section) else Section(node.place, {"value": node})
            entry.allow("setting of a reference:", ("value", "error", "source"))
            printed = numbers.printed(entry.require("value", "the reference"))
            error, source = entry.entries.get("error"), entry.entries.get("source")
            references[problem, quantity] = SuppliedReference(
                printed.value,
                printed.rounding,
                abs(numbers.real(error, "error")) if error else printed.error or 0.0,
                as_text(source, "source") if source else None,
            )
    return references
