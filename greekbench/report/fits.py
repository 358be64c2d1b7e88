"""The section that shows each printed row's best fit over the settings left unstated."""

from __future__ import annotations

from collections.abc import Iterator

from greekbench.analysis.published.fits import WIDEST_SCALE, Fit, Search
from greekbench.analysis.published.sampling_law import expected
from greekbench.analysis.results import Results
from greekbench.experiment.grid.naming import setting_name
from greekbench.report.elements import Element, Heading, Paragraph, Table, without_repeats
from greekbench.report.printed import column_labels, z_text
from greekbench.report.tables import title_of


def fit_elements(results: Results) -> Iterator[Element]:
    if not results.searches:
        return
    yield Heading("Fits over what the source leaves unstated", 2)
    yield Paragraph(
        "These settings were chosen after seeing the printed numbers. A fit is a possible reading, "
        "not a verdict, and is not counted as one. A row fits if the sum of its squared z-scores "
        "is within the limit."
    )
    yield _overview(results.searches)
    for found in results.searches:
        if found.fits[0].fits:
            yield _cells(found, results)
            yield Paragraph(_strength(found))


def _name(found: Search) -> str:
    printed, summary = found.fits[0].pairs[0]
    axes = [axis for axis in printed.group if axis not in found.row.unstated]
    names = [setting_name(axis, summary.cell.setting(axis)) for axis in axes]
    return ", ".join(names) or title_of(printed.statistic)


def _settings(found: Search, fit: Fit) -> list[str]:
    cell = fit.pairs[0][1].cell
    return [setting_name(axis, cell.setting(axis)) for axis in found.row.unstated]


def _overview(searches: list[Search]) -> Table:
    """The best fit for each number of runs, since fewer runs make any row easier to fit."""
    labels, rows = [], []
    for found in searches:
        for runs in sorted({fit.runs for fit in found.fits}, reverse=True):
            best = next(fit for fit in found.fits if fit.runs == runs)
            labels.append([_name(found), str(runs)])
            rows.append(
                [
                    ", ".join(_settings(found, best)),
                    f"{best.misfit:.1f}" if best.misfit < 1e4 else ">9999",
                    f"{best.limit:.1f}",
                    "fits" if best.fits else "does not fit",
                ]
            )
    header = ["row", "runs", "best fit", "sum of z²", "limit", "outcome"]
    rows = [label + row for label, row in zip(without_repeats(labels), rows, strict=True)]
    return Table([header], rows, 2, words=(2, 5))


def _cells(found: Search, results: Results) -> Table:
    """The printed numbers next to the values expected under the best fit."""
    best = found.fits[0]
    header, labels = column_labels([summary.cell for _, summary in best.pairs], results.experiment)
    rows = [
        [*label, f"{expected(printed, summary):.3g}", printed.text, z_text(z)]
        for label, (printed, summary), z in zip(labels, best.pairs, best.scores, strict=True)
    ]
    settings = [*_settings(found, best), "1 run" if best.runs == 1 else f"{best.runs} runs"]
    caption = f"Fit: {_name(found)} at {', '.join(settings)}"
    return Table([[*header, "expected", "printed", "z"]], rows, len(header), caption)


def _strength(found: Search) -> str:
    """Say how much the fit shows: how many readings fit, and how far the row could be scaled."""
    best = found.fits[0]
    low, high = best.scales()
    least = f"{low:.3g}" + " or less" * (low <= 1 / WIDEST_SCALE)
    greatest = f"{high:.3g}" + " or more" * (high >= WIDEST_SCALE)
    text = (
        f"Readings that fit: {sum(fit.fits for fit in found.fits)} of the {len(found.fits)} tried. "
        f"This one would also fit the printed row multiplied by any factor from {least} to "
        f"{greatest}"
    )
    text += ", so the test is weak." if low <= 1 / 2 or high >= 2 else "."
    if best.runs == 1 and best.pairs[0][0].statistic == "rmse":
        text += " The RMSE of one run is the absolute error of a single estimate."
    return text
