"""The verdict on each printed number."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from greekbench.analysis.evidence import Distance, distance
from greekbench.analysis.summary import Summary
from greekbench.experiment.published import Printed
from greekbench.experiment.verdict import Verdict


class Comparison(NamedTuple):
    printed: Printed
    ours: Summary
    departure: Summary | None
    verdict: Verdict
    z: float | None  # of the row that the verdict rests on

    @property
    def changed(self) -> bool:
        return self.verdict != self.printed.recorded


def settle(recorded: Verdict, described: Distance, departed: Distance | None) -> Verdict:
    """The recorded verdict stands unless our own sampling error cannot account for a change."""

    def verdict(method_agrees: bool, departure_agrees: bool) -> Verdict:
        if method_agrees:
            return Verdict.REPRODUCED
        return Verdict.EXPLAINED if departure_agrees else Verdict.NOT_REPRODUCED

    others = departed.possibilities() if departed else {False}
    if recorded in {verdict(a, b) for a in described.possibilities() for b in others}:
        return recorded
    return verdict(described.agrees, departed is not None and departed.agrees)


def compare(printed: Printed, found: Mapping[Hashable, Summary], doubt: float) -> Comparison | None:
    """Judge a printed number. None if the cells that it needs are not among those found."""
    ours = found.get(printed.cell.identity) if printed.cell else None
    departure = found.get(printed.departure.identity) if printed.departure else None
    if ours is None or (printed.departure and departure is None):
        return None
    if printed.statistic == "seconds":
        return Comparison(printed, ours, departure, Verdict.NOT_COMPARABLE, None)
    described = distance(printed, ours, doubt)
    if described is None:
        return None
    departed = distance(printed, departure, doubt) if departure else None
    verdict = settle(printed.recorded, described, departed)
    basis = departed if departed and verdict == Verdict.EXPLAINED else described
    return Comparison(printed, ours, departure, verdict, basis.z)
