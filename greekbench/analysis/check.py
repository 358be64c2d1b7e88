"""The tests of `greekbench check`.

Each verdict that a config records on a paper is compared with the verdict that the runs give now,
and each cell is audited against independent values.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from greekbench.analysis.audit import audits
from greekbench.analysis.published.claims import Judgement
from greekbench.analysis.published.numbers import Comparison, counterpart
from greekbench.analysis.published.outcome import Outcome
from greekbench.analysis.published.sampling_law import LEVELS, SamplingLaw
from greekbench.analysis.results import Results
from greekbench.experiment.grid.cell import Cell
from greekbench.experiment.grid.naming import cell_name
from greekbench.experiment.published.supplied_references import SuppliedReference
from greekbench.experiment.published.verdict import Verdict
from greekbench.experiment.reading.errors import Place

#: `skip` is for what is inconclusive or unchecked.
CheckStatus = Literal["pass", "fail", "skip"]

MISSING = "the results hold no cell, or no reference, to compare it with"


class Finding(NamedTuple):
    """The result of one test: a line of `check`'s output, and a row of `Study.checks`."""

    config: str
    #: `verdict`, `mean`, `spread`, `reference`, or `run` for a cell that could not be simulated.
    test: str
    subject: str
    status: CheckStatus
    verdict: str | None
    detail: str
    #: For a verdict: the file and line in the config, and the verdict that is recorded there.
    place: str | None = None
    recorded: str | None = None
    z: float | None = None

    def fails(self, strict: bool) -> bool:
        return self.status == "fail" or (strict and self.status == "skip")


def findings(results: Results) -> Iterator[Finding]:
    """Every test of one experiment: failed cells, printed numbers, claims, then the audits."""
    experiment = results.experiment

    def name(cell: Cell) -> str:
        return cell_name(cell, experiment.swept)

    def on_verdict(
        subject: str, place: Place, recorded: Verdict, found: Comparison | Judgement | None
    ) -> Finding:
        status, detail = _held_to_record(recorded, found) if found else ("fail", MISSING)
        z = found.z if found and found.z is not None and math.isfinite(found.z) else None
        return Finding(
            experiment.name,
            "verdict",
            subject,
            status,
            found.verdict.value if found else None,
            f"{detail} ({place})",
            str(place),
            recorded.value,
            z,
        )

    for cell, cause in results.failures.items():
        yield Finding(experiment.name, "run", name(cell), "fail", None, cause)
    for printed, comparison in results.judged:
        subject = f"{printed.text} on line {printed.place.line}"
        if comparison:
            subject = f"{printed.statistic} of {name(comparison.ours.cell)}"
        yield on_verdict(subject, printed.place, printed.recorded, comparison)
    for claim, judgement in results.claims:
        yield on_verdict(claim.text, claim.place, claim.recorded, judgement)
    for summary in results.summaries:
        for test, passed, detail in audits(summary, results.level):
            status: CheckStatus = "skip" if passed is None else "pass" if passed else "fail"
            yield Finding(experiment.name, test, name(summary.cell), status, None, detail)


def _held_to_record(recorded: Verdict, found: Comparison | Judgement) -> tuple[CheckStatus, str]:
    """Compare the verdict found with the recorded one. Nothing else lets the record count."""
    if isinstance(found, Comparison):
        return _status(recorded, found.outcome, _about_number(found))
    if recorded == Verdict.EXPLAINED and found.claim.departure is None:
        # A claim with no `departure` of its own selects the departure's cells under `where`. So
        # `explained` means that it holds on those cells.
        recorded = Verdict.REPRODUCED
    return _status(recorded, found.outcome, _about_claim(found))


def _status(recorded: Verdict, outcome: Outcome, detail: str) -> tuple[CheckStatus, str]:
    """Pass if the verdicts match, fail if the data refute the recorded one, and else skip."""
    verdict, tenable, reason = outcome
    detail += f"; {reason}" if reason else ""
    if verdict == recorded != Verdict.INCONCLUSIVE:
        return "pass", detail
    if recorded not in tenable:
        return "fail", f"recorded as {recorded}, now {verdict}: {detail}"
    if verdict == Verdict.INCONCLUSIVE:
        return "skip", f"inconclusive: {detail}"
    return (
        "skip",
        f"recorded as {recorded}, which is not refuted, but shown as {verdict}: {detail}",
    )


def _about_number(comparison: Comparison) -> str:
    printed, ours, departure, outcome, expected, z = comparison
    parts = [f"printed {printed.text}"]
    if expected is not None:
        explained = departure if outcome.verdict == Verdict.EXPLAINED else None
        basis = explained or ours
        # An expected sd or RMSE is estimated from our samples, so it is never called exact.
        is_exact = (
            printed.statistic in LEVELS
            and not isinstance(basis.truth, SuppliedReference)
            and (printed.statistic == "reference" or not SamplingLaw.of(printed, basis).mean_error)
        )
        under = " under the departure" if explained else ""
        parts.append(f"{'exact' if is_exact else 'expected'} {expected:.7g}{under}")
    if printed.statistic != "reference" and (measured := counterpart(printed, ours)):
        parts.append(f"ours {measured.value:.4g}")
    return ", ".join(parts + _about_z(z))


def _about_claim(judgement: Judgement) -> str:
    claim, _, values, departed, exact = judgement
    parts = [f"claimed {claim.bounds}"]
    parts += [f"exact {_span(exact)}"] if exact else []
    parts.append(f"ours {_span(value for value, _ in values)}")
    parts += [f"under the departure {_span(value for value, _ in departed)}"] if departed else []
    return ", ".join(parts + _about_z(judgement.z))


def _about_z(z: float | None) -> list[str]:
    return [] if z is None else [f"z = {z:z.1f}" if abs(z) < 1e4 else f"z = {z:.2g}"]


def _span(values: Iterable[float]) -> str:
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(f"{end:.4g}" for end in (ordered[0], ordered[-1])))
