"""What can be said of a printed number or a claim."""

from __future__ import annotations

from enum import StrEnum

from greekbench.experiment.reading.nodes import Node
from greekbench.experiment.reading.sweeps import choice


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    EXPLAINED = "explained"
    NOT_REPRODUCED = "not_reproduced"
    NOT_COMPARABLE = "not_comparable"
    INCONCLUSIVE = "inconclusive"


def verdict_of(node: Node) -> Verdict:
    return Verdict(choice(node, "verdict", [verdict.value for verdict in Verdict]))
