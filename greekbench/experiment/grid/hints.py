"""Settings that are valid, but are more likely a slip than what was meant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from greekbench.core.component import is_built_in
from greekbench.core.parameters import family_of
from greekbench.experiment.grid.naming import value_name
from greekbench.experiment.grid.overrides import ALIASES, COMPONENT_KEYS, Override
from greekbench.experiment.reading.components import SETTING_ALIASES, section_of
from greekbench.experiment.reading.errors import shown
from greekbench.experiment.reading.nodes import Node, Section, as_list, as_section, as_text
from greekbench.payoffs.parts.watches import LastPrice
from greekbench.problems.base import BaseProblem
from greekbench.problems.pricing import Problem

#: From these sizes on, a rate or a lognormal volatility was probably meant in percent; so was a
#: variance of 4 or more.
IN_PERCENT = {"rate": 1.0, "dividend": 1.0, "sigma": 5.0, "sigmas": 5.0}


def hints_on_problems(problems: Iterable[tuple[str | None, BaseProblem]]) -> list[str]:
    """Takes each problem with the label of its case. A hint names the first case that it holds for."""
    found: dict[str, str | None] = {}
    for case, problem in dict.fromkeys(problems):
        for hint in (*_percentages(problem), *_idle_settings(problem)):
            found.setdefault(hint, case)
    return [f"{case}: {hint}" if case else hint for hint, case in found.items()]


def _percentages(problem: BaseProblem) -> Iterator[str]:
    model = problem.components["model"]
    largest: dict[str, float] = {}
    parameters = model.parameters()
    limits = IN_PERCENT | dict.fromkeys(("v0", "theta") if "v0" in parameters else (), 4.0)
    for name in model._elementary():
        if abs(parameters[name]) >= limits.get(family_of(name), float("inf")):
            largest.setdefault(family_of(name), parameters[name])
    for name, value in largest.items():
        # Some volatilities are in units of the price, and then may be large.
        in_prices = not getattr(model, "logarithmic", False) or getattr(model, "beta", 1) < 1
        if not (name.startswith("sigma") and in_prices):
            given, meant, read = (value_name(value * k) for k in (1, 0.01, 100))
            yield f"{name} is {given}, which is {read}%; for {given}%, write {given}% or {meant}"


def _idle_settings(problem: BaseProblem) -> Iterator[str]:
    if not isinstance(problem, Problem) or not is_built_in(problem.payoff) or not problem.standard:
        return
    watches, _, barrier = problem.standard
    if barrier is None and isinstance(watches, LastPrice) and len(problem.schedule) > 1:
        setting = "times" if problem.payoff.times else "dates"
        yield f"{setting} has no effect on what is paid, which is a European option's; add average or barrier"
    if barrier and barrier.is_hit_by(problem.start):
        beyond = f"the underlying starts beyond the barrier of {value_name(barrier.level)}"
        if problem.starts_at_zero or problem.continuous_barrier:
            yield f"{beyond}, so the option is knocked {'in' if barrier.knocks_in else 'out'} at once"
        else:
            yield f"{beyond}, but time 0 is not watched; to watch it, give times that start with 0"


def hints_on_cases(config: Section, overrides: Sequence[Override]) -> list[str]:
    """A warning if overrides replace what a case sets, since its label may no longer be true.

    The label is kept, because `where`, `reference` and files of answers pick cases by it.
    """
    replaced, found = _paths(overrides), dict[str, set[str]]()
    for node in as_list(config.entries["cases"], "cases") if "cases" in config.entries else ():
        case = as_section(node, "a case")
        if both := replaced & _paths(case.entries.items()):
            found[as_text(case.require("label", "the case"), "label")] = both
    if not found:
        return []
    paths = ", ".join(sorted(set[str]().union(*found.values())))
    cases = ", ".join(map(shown, list(found)[:3]))
    cases += f" and {len(found) - 3} more" * (len(found) > 3)
    return [f"{paths} is replaced in every case, so a label may no longer be true: {cases}"]


def _paths(changes: Iterable[tuple[str, Node]]) -> set[str]:
    """What the changes set, each in one spelling."""
    paths = set()
    for path, node in changes:
        key, _, setting = path.partition(".")
        key = ALIASES.get(key, key)
        key, setting = ("estimators", key) if key == "epsilon" else (key, setting)
        whole = key in COMPONENT_KEYS and not setting
        for name in section_of(node, key).entries if whole else [setting]:
            name = SETTING_ALIASES.get(name, name).removeprefix("parameters.")
            paths.add(f"{key}.{name}" if name else key)
    return paths
