"""Our values beside the printed ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from greekbench.analysis.results import Results
from greekbench.analysis.verdicts import Comparison
from greekbench.experiment.naming import axis_name, setting_name, value_name
from greekbench.experiment.published import Verdict
from greekbench.report.blocks import Block, Bullets, Heading, Paragraph, Table, without_repeats
from greekbench.report.numbers import rounded, with_error
from greekbench.report.tables import key_of, shown, telling_axes, title_of


def tally(verdicts: Iterable[str]) -> str:
    counts = Counter(verdicts)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])


def comparison_blocks(results: Results, timings: bool) -> Iterator[Block]:
    published, comparisons = results.experiment.published, results.comparisons
    if published is None:
        return
    if not comparisons:
        yield Paragraph(f"This grid holds none of the cells printed in {published.source}.")
        return
    yield Heading("Beside the printed numbers", 2)
    yield Paragraph(
        f"Source: {published.source}. z is the printed number's distance from the value that the "
        "method should give, in standard errors, after allowing for rounding."
    )
    for caption, group in groupby(comparisons, _caption):
        yield _table(caption, list(group), results, timings)
    summary = f"Verdicts: {tally(comparison.verdict for comparison in comparisons)}."
    if left_out := len(results.judged) - len(comparisons):
        summary += f" {left_out} more printed numbers are about cells outside this grid."
    if any(comparison.changed for comparison in comparisons):
        summary += " A verdict marked * is not the one recorded in the config."
    yield Paragraph(summary)
    if published.notes:
        yield Bullets(published.notes)


def _caption(comparison: Comparison) -> str:
    printed, cell = comparison.printed, comparison.ours.cell
    settings = [setting_name(axis, cell.setting(axis)) for axis in printed.group]
    caption = ": ".join(filter(None, [", ".join(settings), title_of(printed.statistic)]))
    if comparison.departure:
        other = comparison.departure.cell
        axes = [a for a in ("case", "estimator", "samples") if other.setting(a) != cell.setting(a)]
        names = ", ".join(setting_name(a, other.setting(a)) for a in axes or ["epsilon"])
        caption += f" (departure: {names})"
    return caption


def _table(caption: str, group: list[Comparison], results: Results, timings: bool) -> Table:
    cells = [comparison.ours.cell for comparison in group]
    layout, swept = results.experiment.layout, results.experiment.swept
    axes = [a for a in layout.columns if len({cell.setting(a) for cell in cells}) > 1]
    axes += telling_axes(cells, swept, axes)
    labels = without_repeats([[value_name(value) for value in key_of(c, axes)] for c in cells])
    departs = group[0].departure is not None
    rows = []
    for label, comparison in zip(labels, group, strict=True):
        printed, ours, departure, verdict, z = comparison
        hidden = printed.statistic == "seconds" and not timings
        rows.append(
            [
                *label,
                "varies" if hidden else with_error(shown(ours, printed.statistic)),
                *([rounded(shown(departure, printed.statistic))[0]] if departure else []),
                printed.text,
                "" if z is None else f"{z:z.1f}" if abs(z) < 99 else ">99" if z > 0 else "<-99",
                verdict + "*" * comparison.changed,
            ]
        )
    header = [*map(axis_name, axes), "ours", *["departure"] * departs, "printed", "z", "verdict"]
    return Table([header], rows, len(axes), caption, words=(len(header) - 1,))
