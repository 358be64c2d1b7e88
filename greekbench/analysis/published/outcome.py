"""Turn agreement or disagreement into a verdict, for printed numbers and claims alike."""

from __future__ import annotations

from typing import NamedTuple

from greekbench.experiment.published.verdict import Verdict


class Agreement(NamedTuple):
    """Whether one method gives what the source says."""

    agrees: bool | None  # None if the data cannot tell
    #: The answers that `check` cannot rule out at its false-alarm rate.
    possible: set[bool]
    #: Why the data cannot tell, or why a number that is close does not count.
    reason: str | None = None


class Outcome(NamedTuple):
    """A verdict, from the data alone: it never depends on the one that the config records."""

    verdict: Verdict
    #: The verdicts that a config may record without failing `check`.
    tenable: set[Verdict]
    reason: str | None


def _verdict(described: bool | None, departed: bool | None) -> Verdict:
    if described:
        return Verdict.REPRODUCED
    if described is None or departed is None:
        return Verdict.INCONCLUSIVE
    return Verdict.EXPLAINED if departed else Verdict.NOT_REPRODUCED


def settle(described: Agreement, departed: Agreement | None) -> Outcome:
    """The verdict, from the agreement of the method as described and of its departure, if any."""
    departed = departed or Agreement(False, {False})
    verdict = _verdict(described.agrees, departed.agrees)
    tenable = {_verdict(a, b) for a in described.possible for b in departed.possible}
    reason = None
    if verdict == Verdict.INCONCLUSIVE:
        reason = (described if described.agrees is None else departed).reason
    elif verdict == Verdict.NOT_REPRODUCED:
        reason = described.reason or departed.reason
    # To record `inconclusive` is to assert nothing, so no data refute it.
    return Outcome(verdict, tenable | {verdict, Verdict.INCONCLUSIVE}, reason)
