"""Our values beside the printed ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from greekbench.analysis.claims import Judgement
from greekbench.analysis.results import Results
from greekbench.analysis.verdicts import Comparison
from greekbench.experiment.naming import axis_name, setting_name, value_name
from greekbench.experiment.verdict import Verdict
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
    outcomes: list[Comparison | Judgement] = [*comparisons, *results.judgements]
    if not outcomes:
        yield Paragraph(f"This grid holds none of the cells reported in {published.source}.")
        return
    yield Heading("Beside the source", 2)
    z = (
        " z is the printed number's distance from the value that the method should give, in "
        "standard errors, after allowing for rounding."
    )
    yield Paragraph(f"Source: {published.source}." + z * bool(comparisons))
    for caption, group in groupby(comparisons, _caption):
        yield _table(caption, list(group), results, timings)
    if results.judgements:
        yield Bullets(tuple(map(_claim, results.judgements)))
    summary = f"Verdicts: {tally(outcome.verdict for outcome in outcomes)}."
    if left_out := len(results.judged) + len(results.claims) - len(outcomes):
        summary += f" {left_out} more are about cells outside this grid."
    if any(outcome.changed for outcome in outcomes):
        summary += " A verdict marked * is not the one recorded in the config."
    yield Paragraph(summary)
    if published.notes:
        yield Bullets(published.notes)


def _claim(judgement: Judgement) -> str:
    claim, verdict, least, greatest = judgement
    what = title_of(claim.statistic) + " ratio" * bool(claim.over)
    along = axis_name(claim.along or "")
    what = {
        "value": what,
        "rate": f"rate of {what} in {along}",
        "minimum": f"{along} of least {what}",
        "change": f"change in {what} from one value of {along} to the next",
    }[claim.aspect]
    low, high = value_name(claim.low), value_name(claim.high)
    bounds = low if low == high else f"{low} to {high}"
    bounds = f"at most {high}" if low == "-inf" else f"at least {low}" if high == "inf" else bounds
    ours = " to ".join(dict.fromkeys(map(with_error, (least, greatest))))
    mark = "*" * judgement.changed
    return f"{verdict}{mark}: {claim.text} Tested as {what}: {bounds}. Ours: {ours}."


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
