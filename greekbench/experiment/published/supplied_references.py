"""The `reference:` section: true values that the config supplies.

Bias and RMSE need the true value of a quantity. Where greekbench cannot compute it, the config may
give one, say from a paper or a long simulation. Where it can, it uses its own and tests the
config's against it.

    reference:
      vega: 23.04
      delta: {value: 0.728, error: 0.001, source: a run of 1e9 paths}
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from greekbench.core.quantity import Quantity
from greekbench.experiment.grid.cell import Cell
from greekbench.experiment.grid.expansion import cases_of
from greekbench.experiment.grid.suitability import quantity_of
from greekbench.experiment.reading import numbers
from greekbench.experiment.reading.errors import ConfigError
from greekbench.experiment.reading.nodes import Node, Scalar, Section, as_section, as_text
from greekbench.problems.base import BaseProblem


class SuppliedReference(NamedTuple):
    """A true value from the config, and how precisely it is known."""

    value: float
    #: Half a unit of the last digit that was written.
    rounding: float
    #: Its standard error if it was simulated, and else 0.
    error: float
    source: str | None


SuppliedReferences: TypeAlias = dict[tuple[BaseProblem, Quantity], SuppliedReference]


def supplied_references_of(config: Section, cells: list[Cell]) -> SuppliedReferences:
    """Read the `reference:` of every case, by problem and quantity.

    `cells` is the grid in the file. A flag such as `--set model.sigma=0.3` makes a different
    problem, which then has no supplied reference instead of a wrong one.
    """
    references: SuppliedReferences = {}
    for label, case in cases_of(config):
        if "reference" not in case.entries:
            continue
        case_cells = [cell for cell in cells if cell.case == label]
        references |= _references_of_case(case.entries["reference"], case_cells)
    return references


def _references_of_case(node: Node, cells: list[Cell]) -> SuppliedReferences:
    problem, *others = dict.fromkeys(cell.problem for cell in cells)
    if others:
        cause = "a reference holds for one model and payoff; turn the sweep into cases"
        raise ConfigError(node.place, cause)
    if isinstance(node, Scalar) and len({cell.quantity for cell in cells}) == 1:
        # With only one quantity, the number may be given without its name.
        node = Section(node.place).with_entry(cells[0].quantity.name, node)
    section = as_section(node, "reference")
    references = {}
    for name, entry in section.entries.items():
        quantity = quantity_of(Scalar(section.place_of(name), name), problem)
        references[problem, quantity] = _reference_of(entry)
    return references


def _reference_of(node: Node) -> SuppliedReference:
    """Read `0.728`, `0.728 (0.001)` or `{value: 0.728, error: 0.001, source: ...}`."""
    section = node if isinstance(node, Section) else Section(node.place, {"value": node})
    section.allow("setting of a reference:", ("value", "error", "source"))
    printed = numbers.printed(section.require("value", "the reference"))
    error, source = section.entries.get("error"), section.entries.get("source")
    return SuppliedReference(
        printed.value,
        printed.rounding,
        abs(numbers.real(error, "error")) if error else printed.error or 0.0,
        as_text(source, "source") if source else None,
    )
