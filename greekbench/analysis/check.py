"""The regression check: do the verdicts stand, and do our values match independent ones?"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from greekbench.analysis.audit import audit_mean, audit_spread
from greekbench.analysis.results import Results
from greekbench.experiment.cell import Cell
from greekbench.experiment.naming import cell_name


class Finding(NamedTuple):
    config: str
    test: str  # verdict, mean, spread or run
    subject: str
    status: Literal["pass", "fail", "skip"]
    verdict: str | None
    detail: str


def findings(results: Results) -> Iterator[Finding]:
    experiment = results.experiment

    def name(cell: Cell) -> str:
        return cell_name(cell, experiment.swept)

    for cell, cause in results.failures.items():
        yield Finding(experiment.name, "run", name(cell), "fail", None, cause)
    for printed, comparison in results.judged:
        if comparison is None:
            detail = "the results hold no cell, or no reference, to compare it with"
            subject = f"{printed.text} on line {printed.place.line}"
            yield Finding(experiment.name, "verdict", subject, "fail", None, detail)
            continue
        ours = comparison.ours.statistic(printed.statistic)
        assert ours is not None
        detail = f"printed {printed.text}, ours {ours.value:.4g}"
        if comparison.changed:
            detail = f"recorded as {printed.recorded}, now {comparison.verdict}: {detail}"
        yield Finding(
            experiment.name,
            "verdict",
            f"{printed.statistic} of {name(comparison.ours.cell)}",
            "fail" if comparison.changed else "pass",
            comparison.verdict.value,
            detail,
        )
    for summary in results.summaries:
        audits = audit_mean(summary, results.level), audit_spread(summary, results.level)
        for test, passed, detail in filter(None, audits):
            status: Literal["pass", "fail", "skip"] = (
                "skip" if passed is None else "pass" if passed else "fail"
            )
            yield Finding(experiment.name, test, name(summary.cell), status, None, detail)
