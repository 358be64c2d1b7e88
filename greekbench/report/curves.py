"""Arrange results into the panels and curves of a figure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress, islice
from operator import itemgetter
from typing import Any, NamedTuple

from greekbench.analysis.measured import Measured
from greekbench.analysis.rates import settled_sizes
from greekbench.analysis.results import Results
from greekbench.analysis.scores import central_range, scores
from greekbench.analysis.summary import Summary
from greekbench.experiment.figures import GRADIENT, INCREMENT, STEPS, WIDTHS, Figure
from greekbench.experiment.grid.cell import Cell
from greekbench.experiment.grid.naming import setting_name
from greekbench.report.gradients import matrices_of, matrix_of, name_of
from greekbench.report.statement import origin_line, problem_lines, unlabelled_methods
from greekbench.report.tables import key_of, telling_axes, title_of

PANELS_PER_SHEET, MAX_PANELS = 12, 48
#: The statistics whose least value over a width is worth marking.
TRADED_OFF = ("rmse", "sd", "variance", "sample_variance", "half_width")
#: The label of a line of true values.
EXACT = "exact"


class Series(NamedTuple):
    """One line of a plot, with an error bar at each point."""

    label: str
    xs: list[float]  # empty for a horizontal line, which does not depend on x
    ys: list[Measured]
    #: Its estimator's place among the experiment's, if there are several. It decides the colour.
    method: int | None = None
    #: What sets it apart from that estimator's other lines in the panel.
    variant: str = ""


class Panel(NamedTuple):
    """One set of axes. `fit_rates` adds each curve's log-log slope to the legend."""

    title: str
    y_label: str
    curves: list[Series]
    log_y: bool
    fit_rates: bool
    mark_minima: bool


class Sheet(NamedTuple):
    """One image file, which holds some or all of a figure's panels."""

    name: str
    title: str
    figure: Figure
    panels: list[Panel]
    #: The problem, the seed and the version.
    statement: str = ""


def sheets_of(results: Results) -> Iterator[Sheet]:
    """The images of an experiment. A figure with many panels is split over several."""
    figures, title = results.experiment.figures, results.experiment.title
    cells = results.experiment.cells
    if heat_maps := list(islice(_heat_maps(results), PANELS_PER_SHEET)):
        yield Sheet(
            GRADIENT,
            title,
            Figure(GRADIENT, look=results.experiment.look),
            heat_maps,
            _statement(cells),
        )
    names = [figure.x.rpartition(".")[2] for figure in figures]
    for index, (figure, name) in enumerate(zip(figures, names, strict=True)):
        panels = [panel for panel in panels_of(figure, results.without_gradients) if panel.curves]
        name += f"{names[: index + 1].count(name)}" * (names.count(name) > 1)
        cut = f" (the first {MAX_PANELS} of {len(panels)} panels)" * (len(panels) > MAX_PANELS)
        starts = range(0, min(len(panels), MAX_PANELS), PANELS_PER_SHEET)
        for number, start in enumerate(starts, start=1):
            suffix = f"_{number}" * (len(starts) > 1)
            yield Sheet(
                name + suffix,
                title + cut,
                figure,
                panels[start : start + PANELS_PER_SHEET],
                _statement([cell for cell in cells if figure.shows(cell)]),
            )


def _statement(cells: Sequence[Cell]) -> str:
    return ". ".join(
        [
            *problem_lines(cell.problem for cell in cells),
            *unlabelled_methods(cells),
            origin_line(cells),
        ]
    )


def _heat_maps(results: Results) -> Iterator[Panel]:
    """A panel for each matrix of a large gradient, with a series for each of its rows."""
    for gradient in results.gradients if results.experiment.draws_figures else ():
        for name, family in matrices_of(gradient).items():
            rows = [
                Series(str(i), [j for j, s in enumerate(row) if s], [s.mean for s in row if s])
                for i, row in enumerate(matrix_of(name, family))
            ]
            yield Panel(name_of(gradient, results), f"d/d{name}[i][j]", rows, False, False, False)


def _statistics(figure: Figure, summaries: Sequence[Summary]) -> tuple[str, ...]:
    """The statistics to plot: those that the figure names, or else the ones that suit its x."""
    if figure.y:
        return figure.y
    if figure.x == STEPS:
        return ("step_error",)
    if all(s.count > 1 and s.reference is not None for s in summaries):
        return ("bias", "sd", "rmse") if figure.x in WIDTHS else ("rmse",)
    return ("mean", "variance") if figure.x in WIDTHS else ("variance",)


def _grouped(summaries: Sequence[Summary], axes: Sequence[str]) -> dict[str, list[Summary]]:
    """Group the summaries by their values on the axes, under labels such as "ν = 0.5, delta"."""
    groups: dict[tuple[Any, ...], list[Summary]] = {}
    for summary in summaries:
        groups.setdefault(key_of(summary.cell, axes), []).append(summary)
    return {
        ", ".join(filter(None, map(setting_name, axes, key))): group
        for key, group in groups.items()
    }


def _number(summary: Summary, x: str) -> Any:
    """The cell's value on the x axis; None if it is no number, as under `epsilon: auto`."""
    value = summary.cell.setting(x)
    return None if isinstance(value, str) else value


def _curve(label: str, summaries: Sequence[Summary], x: str, statistic: str, size: bool) -> Series:
    """The statistic against `x`. With `size`, its absolute value is taken."""
    points = [(_number(s, x), y) for s in summaries if (y := s.statistic(statistic))]
    points.sort(key=lambda point: point[0] or 0)
    ys = [Measured(abs(y.value), y.error) if size else y for _, y in points]
    return Series(label, [x for x, _ in points if x is not None], ys)


def _sharpest(statistic: str, summaries: Sequence[Summary]) -> tuple[str, str]:
    """The statistic to draw and its name. Where the bias is known, its noisy estimate gives way."""
    if statistic not in ("bias", "exact_bias") or not all(s.exact_bias for s in summaries):
        return statistic, title_of(statistic)
    in_the_limit = any(s.cell.estimator.slack(s.cell.target) for s in summaries)
    return "exact_bias", "asymptotic bias" if in_the_limit else "exact bias"


def _errors_of_one(
    title: str, group: Sequence[Summary], x: str, statistics: Sequence[str], method: int | None
) -> Panel:
    """One estimator's bias, sd and RMSE. A bias of exactly 0 has no place on a logarithmic axis."""
    curves = []
    for statistic in statistics:
        drawn, name = _sharpest(statistic, group)
        name = name.replace("bias", "|bias|")
        curve = _curve(name, group, x, drawn, True)._replace(method=method, variant=name)
        if drawn == "exact_bias" and not any(y.value for y in curve.ys):
            title += " (no bias)"
        else:
            curves.append(curve)
    return Panel(title, "error", curves, True, False, x in WIDTHS)


def _settled_steps(label: str, summaries: Sequence[Summary]) -> Series:
    biases = _curve(label, summaries, STEPS, "step_bias", False)
    sizes = settled_sizes(dict(zip(biases.xs, biases.ys, strict=False)))
    return Series(label, [*sizes], [*sizes.values()])


def _methods(results: Results) -> dict[str, int]:
    """The place of each estimator's label in the config, unless there is only one."""
    labels = dict.fromkeys(cell.label for cell in results.experiment.cells)
    return {label: i for i, label in enumerate(labels)} if len(labels) > 1 else {}


def _of_its_estimator(curve: Series, cell: Cell, methods: dict[str, int]) -> Series:
    variant = curve.label.removeprefix(cell.label).removeprefix(", ")
    return curve._replace(method=methods.get(cell.label), variant=variant)


def _is_of_the_problem(axis: str) -> bool:
    """The number of time steps is a setting of the model, but changes no true value."""
    return axis.startswith(("model.", "payoff.", "measure.")) and axis != STEPS


def _differ_only_in(x: str, cells: Sequence[Cell]) -> bool:
    """Whether all the cases have the same problems, but for their value on the axis."""
    problems: dict[str | None, set[tuple[Any, ...]]] = {}
    for cell in {(c.case, c.problem): c for c in cells}.values():
        axes = [a for a in cell.axes() if a != x and (_is_of_the_problem(a) or a == STEPS)]
        problems.setdefault(cell.case, set()).add(key_of(cell, axes))
    return len(set(map(frozenset, problems.values()))) == 1


def panels_of(figure: Figure, results: Results) -> list[Panel]:
    """A panel for each problem, quantity and statistic, with a curve for each estimator.

    Bias, sd and RMSE, if asked for together, are the curves of one panel for each estimator.
    """
    summaries, x = [s for s in results.summaries if figure.shows(s.cell)], figure.x
    if not summaries:
        return []
    if x == INCREMENT:
        return _score_panels(results)
    statistics = _statistics(figure, summaries)
    together = len(statistics) > 1 and set(statistics) <= {"bias", "sd", "rmse"}
    if together:
        summaries = [s for s in summaries if _number(s, x) is not None]
    axes = _axes_beside(x, [summary.cell for summary in summaries], results.experiment.swept)
    of_curves = [a for a in axes if a.startswith(("estimator", "epsilon", "samples", "seed"))]
    of_panels = [a for a in axes if together or a not in of_curves]

    methods, ranked = _methods(results), []
    for title, group in _grouped(summaries, of_panels).items():
        if together:
            method = methods.get(group[0].cell.label)
            ranked.append((0, _errors_of_one(title, group, x, statistics, method)))
            continue
        for rank, asked in enumerate(statistics):
            ranked.append((rank, _compared(title, group, x, asked, of_curves, methods)))
    panels = [
        p for _, p in sorted(ranked, key=itemgetter(0)) if any(len(c.xs) > 1 for c in p.curves)
    ]
    return [panel._replace(curves=[c for c in panel.curves if c.ys]) for panel in panels]


def _axes_beside(x: str, cells: Sequence[Cell], swept: Sequence[str]) -> list[str]:
    """The axes that tell the cells' curves and panels apart."""
    # If there is one case for each value of x, such as a number of dates with its maturity, the
    # cases are the points of one curve and get no panels of their own.
    carried = len({key_of(c, [x, "case"]) for c in cells}) == len({c.setting(x) for c in cells})
    own_sweeps = len({key_of(c, [x, "case"]) for c in cells}) > len({c.case for c in cells}) > 1
    apart = own_sweeps or not (_is_of_the_problem(x) or _differ_only_in(x, cells))
    always = "quantity", "estimator", *["case"] * apart
    others = [axis for axis in swept if axis != x]
    return telling_axes(cells, others, [x], always, never=("case",) * (carried and not apart))


def _compared(
    title: str,
    group: list[Summary],
    x: str,
    asked: str,
    of_curves: list[str],
    methods: dict[str, int],
) -> Panel:
    """One statistic of one problem and quantity, with a curve for each estimator."""
    statistic, name = _sharpest(asked, group)
    spread = statistic not in ("mean", "reference", "coverage") and "bias" not in statistic
    # An error at the level of rounding would squeeze all the others together.
    drawn = group
    if statistic in TRADED_OFF:
        for word in ("exact", "unresolved"):
            flags = [s.is_exact if word == "exact" else s.is_unresolved for s in drawn]
            named = ", ".join(dict.fromkeys(s.cell.label for s in compress(drawn, flags)))
            title += f" ({word}: {named})" * bool(named)
            drawn = [s for s, left_out in zip(drawn, flags, strict=True) if not left_out]
    curves = [
        _of_its_estimator(
            _settled_steps(label, points)
            if (statistic, x) == ("step_error", STEPS)
            else _curve(label, points, x, statistic, False),
            points[0].cell,
            methods,
        )
        for label, points in _grouped(drawn, of_curves).items()
    ]
    if statistic == "mean":
        exact = {s.cell.setting(x): s for s in group}
        curves.append(_curve(EXACT, list(exact.values()), x, "reference", False))
    rates = spread and x in ("samples", STEPS)
    minima = statistic in TRADED_OFF and x in WIDTHS
    return Panel(title, name, curves, spread, rates, minima)


def _score_panels(results: Results) -> list[Panel]:
    """Two panels for each problem and parameter: the score functions, and their errors."""
    cells, swept = results.experiment.cells, results.experiment.swept
    axes = telling_axes(cells, swept, ["samples"], always=("quantity", "estimator"))
    of_curves = [axis for axis in axes if axis.startswith("estimator")]
    panels = []
    for title, group in _grouped(
        results.summaries, [a for a in axes if a not in of_curves]
    ).items():
        x = central_range(group[0].cell)
        owners = {label: some[0].cell for label, some in _grouped(group, of_curves).items()}
        found = {label: pair for label, cell in owners.items() if (pair := scores(cell, x))}
        curves = {label: ours for label, (ours, exact) in found.items() if (ours != exact).any()}
        if not curves:
            continue
        _, exact = next(iter(found.values()))
        errors = {label: ours - exact for label, ours in curves.items()}
        for name, lines in (("score", curves | {EXACT: exact}), ("error in the score", errors)):
            drawn = [
                Series(label, x.tolist(), list(map(Measured, ys.tolist())))
                for label, ys in lines.items()
            ]
            drawn = [
                _of_its_estimator(line, owners[line.label], _methods(results))
                if line.label in owners
                else line
                for line in drawn
            ]
            panels.append(Panel(title, name, drawn, False, False, False))
    return panels
