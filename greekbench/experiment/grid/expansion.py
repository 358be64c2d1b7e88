"""Multiply a config's sweeps and cases out into cells."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence, Sized
from itertools import product
from typing import Any, Literal, NamedTuple, get_args

from greekbench.core.objections import Cannot, reason_of
from greekbench.engine.settings import EngineName, GeneratorName, Machinery
from greekbench.estimators.base.method import Method
from greekbench.experiment.grid.cell import Cell
from greekbench.experiment.grid.hints import hints_on_cases, hints_on_problems
from greekbench.experiment.grid.overrides import ALIASES, Override, with_case, with_overrides
from greekbench.experiment.grid.problems import estimators_for, problems_of
from greekbench.experiment.grid.suitability import Gaps, objection_or_error, why_not
from greekbench.experiment.reading.components import Built, build, check_size, section_of
from greekbench.experiment.reading.errors import ConfigError, Place, unknown
from greekbench.experiment.reading.nodes import Section, as_list, as_section, as_text, canonical
from greekbench.experiment.reading.sweeps import sweep

#: The default, least and greatest value of each whole-number key.
COUNTS = {
    "samples": (None, 2, 10**12),
    "replications": (1, 1, 10**6),
    "seed": (0, 0, 2**128),
}
MAX_RUNS = 10**7


class Grid(NamedTuple):
    """A config's cells, and the axes on which it sweeps them."""

    cells: list[Cell]
    #: The dotted paths of the swept settings, then `seed` and `case` if they apply.
    swept: tuple[str, ...]
    #: Why each cell that cannot be run cannot.
    blanks: dict[Cell, str]
    hints: list[str]

    @property
    def fit(self) -> list[Cell]:
        return (
            [cell for cell in self.cells if cell not in self.blanks] if self.blanks else self.cells
        )


def cases_of(config: Section) -> Iterator[tuple[str | None, Section]]:
    """Yield each case's label, and the config with that case's changes applied.

    A config without `cases:` is one case, whose label is None.
    """
    if "cases" not in config.entries:
        yield None, config
        return
    labels: set[str] = set()
    for node in as_list(config.entries["cases"], "cases"):
        case = as_section(node, "a case").renamed(ALIASES)
        label = as_text(case.require("label", "the case"), "label")
        if label in labels:
            raise ConfigError(case.place, f"two cases have the label '{label}'")
        labels.add(label)
        yield label, with_case(config, case.without("label"))


def expand(config: Section, overrides: Sequence[Override] = (), skip_unfit: bool = False) -> Grid:
    """The config's grid. Raises `ConfigError` if a cell is unfit; with `skip_unfit`, if all are."""
    gaps = Gaps(skip_unfit)
    places: dict[Cell, Place] = {}
    swept: list[str] = []
    for label, case in cases_of(config):
        cells, paths = _expand_case(with_overrides(case, overrides), label, len(places), gaps)
        places |= cells
        swept += paths
    cells_in_order = list(places)
    if sum(cell.replications for cell in places) > MAX_RUNS:
        cause = f"cells times replications may come to at most {MAX_RUNS:,}"
        raise ConfigError(config.place_of("replications"), cause)
    gaps.require_each_somewhere()
    unfit = _blank_cells(places, gaps)
    swept += _settings_behind_shared_labels(cells_in_order)
    swept += ["seed"] * (len({cell.seed for cell in places}) > 1)
    swept += ["case"] * ("cases" in config.entries)
    axes = tuple(p for p in dict.fromkeys(swept) if p != "estimator.epsilon")
    hints = hints_on_problems((cell.case, cell.problem) for cell in places)
    hints += hints_on_cases(config, overrides)
    is_idle = "epsilon" in config.entries and all(c.setting("epsilon") is None for c in places)
    if is_idle and not any(ALIASES.get(path, path) == "estimators" for path, _ in overrides):
        hints.append("epsilon has no effect: none of the estimators takes one")
    return Grid(cells_in_order, axes, unfit, hints)


def _blank_cells(places: dict[Cell, Place], gaps: Gaps) -> dict[Cell, str]:
    """Each with its reason. Raises `ConfigError` unless they may be skipped, and others are left."""
    reasons = {
        (estimator, target): gaps.reasons.get(target[:2])
        or reason_of(Cannot, objection_or_error(estimator, target))
        for estimator, target in dict.fromkeys((cell.estimator, cell.target) for cell in places)
    }
    unfit = {cell: reason for cell in places if (reason := reasons[cell.estimator, cell.target])}
    others_fit = len(unfit) < len(places)
    if unfit and not (gaps.allowed and others_fit):
        cell, reason = next(iter(unfit.items()))
        way_out = ". `run --skip-unfit` leaves such cells blank" * others_fit
        raise ConfigError(
            places[cell], why_not(cell.estimator, cell.target, cell.case, reason) + way_out
        )
    return unfit


def _expand_case(
    config: Section, case: str | None, used: int, gaps: Gaps
) -> tuple[dict[Cell, Place], list[str]]:
    """One case's cells, each with its estimator's place in the file, and its swept settings.

    `used` is the number of cells in the earlier cases, which count towards the size limit.
    """
    problems, swept = problems_of(config)
    quantities = as_list(config.require("quantities", "the config"), "quantities")
    estimators = list(_estimators(config))
    sizes, repeats, seeds = (counts_of(config, key) for key in COUNTS)
    axes: list[Sized] = [problems, quantities, estimators, sizes, repeats, seeds]
    check_size(used + math.prod(map(len, axes)), config.place)

    cells, machinery = dict[Cell, Place](), machinery_of(config)
    for problem in problems:
        asked = [
            quantity for node in quantities for quantity in gaps.quantities_named(node, problem)
        ]
        check_size(used + len(cells) + math.prod(map(len, [asked, *axes[2:]])), config.place)
        for (label, built), m, r, seed, quantity in product(
            estimators, sizes, repeats, seeds, asked
        ):
            estimator = _with_error_bar(built.component, r)
            cells[Cell(problem, estimator, quantity, m, r, seed, label, case, machinery)] = (
                built.place
            )
    swept += [f"estimator.{name}" for _, built in estimators for name in built.swept]
    return cells, swept


def _with_error_bar(estimator: Method[Any], replications: int) -> Method[Any]:
    """Split a single Sobol run among several scramblings, or it would have no standard error."""
    if estimator.sampler == "sobol" and replications == estimator.scrambles == 1:
        return estimator.model_copy(update={"scrambles": 8})
    return estimator


def _estimators(config: Section) -> Iterator[tuple[str, Built[Method[Any]]]]:
    """Each estimator with its label. A top-level `epsilon` is the default for all that take it."""
    defaults = {key: node for key, node in config.entries.items() if key == "epsilon"}
    for epsilon, place in (
        sweep(defaults["epsilon"], "epsilon", float | Literal["auto"]) if defaults else ()
    ):
        if epsilon != "auto" and epsilon <= 0:
            raise ConfigError(place, f"epsilon must be greater than 0, not {epsilon}")
    count = 0
    for node in as_list(config.require("estimators", "the config"), "estimators"):
        label = section_of(node, "an estimator").entries.get("label")
        for built in build(node, estimators_for(config), defaults, own=("label",)):
            check_size(count := count + 1, built.place)
            yield as_text(label, "label") if label else built.name, built


def counts_of(config: Section, key: str) -> list[int]:
    """The values of `samples`, `replications` or `seed`, checked against their bounds."""
    default, least, greatest = COUNTS[key]
    if default is not None and key not in config.entries:
        return [default]
    values = sweep(config.require(key, "the config"), key, int)
    for value, place in values:
        if not least <= value <= greatest:
            bound = f"at least {least}" if value < least else f"at most {greatest:.3g}"
            raise ConfigError(place, f"{key} must be {bound}, not {value:.6g}")
    return [value for value, _ in values]


def machinery_of(config: Section) -> Machinery:
    """The config's `generator` and `engine`. Each takes one value, and is no axis."""
    chosen: dict[str, Any] = {}
    for key, names in (("generator", GeneratorName), ("engine", EngineName)):
        if key in config.entries:
            node = config.entries[key]
            chosen[key] = canonical(as_text(node, key))
            if chosen[key] not in get_args(names):
                raise unknown(node.place, key, chosen[key], get_args(names))
    return Machinery(**chosen)


def _settings_behind_shared_labels(cells: list[Cell]) -> list[str]:
    """The settings that differ between estimators with the same label, which tables must show."""
    groups: dict[tuple[str | None, str], dict[Method[Any], Cell]] = {}
    for cell in cells:
        groups.setdefault((cell.case, cell.label), {})[cell.estimator] = cell
    return [
        axis
        for group in groups.values()
        for axis in dict.fromkeys(a for cell in group.values() for a in cell.axes())
        if axis.startswith("estimator.") and len({c.setting(axis) for c in group.values()}) > 1
    ]
