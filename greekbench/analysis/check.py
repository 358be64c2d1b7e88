"""The regression check: do the verdicts stand, and do our values match independent ones?"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

from greekbench.analysis.audit import audits
from greekbench.analysis.results import Results
from greekbench.experiment.cell import Cell
from greekbench.experiment.naming import cell_name
from greekbench.experiment.verdict import Verdict


class Finding(NamedTuple):
    config: str
    test: str  # verdict, mean, spread or run
    subject: str
    status: Literal["pass", "fail", "skip"]
    verdict: str | None
    detail: str

    def fails(self, strict: bool) -> bool:
        return self.status == "fail" or (strict and self.status == "skip")


def _verdict(
    config: str, subject: str, recorded: Verdict, outcome: tuple[Verdict, str] | None
) -> Finding:
    if outcome is None:
        detail = "the results hold no cell, or no reference, to compare it with"
        return Finding(config, "verdict", subject, "fail", None, detail)
    verdict, detail = outcome
    if verdict == recorded:
        return Finding(config, "verdict", subject, "pass", verdict.value, detail)
    detail = f"recorded as {recorded}, now {verdict}: {detail}"
    return Finding(config, "verdict", subject, "fail", verdict.value, detail)


def findings(results: Results) -> Iterator[Finding]:
    experiment = results.experiment

    def name(cell: Cell) -> str:
        return cell_name(cell, experiment.swept)

    for cell, cause in results.failures.items():
        yield Finding(experiment.name, "run", name(cell), "fail", None, cause)
    for printed, comparison in results.judged:
        subject, outcome = f"{printed.text} on line {printed.place.line}", None
        if comparison and (ours := comparison.ours.statistic(printed.statistic)):
            subject = f"{printed.statistic} of {name(comparison.ours.cell)}"
            outcome = comparison.verdict, f"printed {printed.text}, ours {ours.value:.4g}"
        yield _verdict(experiment.name, subject, printed.recorded, outcome)
    for claim, judgement in results.claims:
        outcome = None
        if judgement:
            ends = dict.fromkeys(
                f"{end.value:.4g}" for end in (judgement.least, judgement.greatest)
            )
            outcome = judgement.verdict, f"ours {' to '.join(ends)}"
        yield _verdict(experiment.name, claim.text, claim.recorded, outcome)
    for summary in results.summaries:
        for test, passed, detail in audits(summary, results.level):
            status: Literal["pass", "fail", "skip"] = (
                "skip" if passed is None else "pass" if passed else "fail"
            )
            yield Finding(experiment.name, test, name(summary.cell), status, None, detail)
