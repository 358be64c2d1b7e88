"""The verdicts on a printed number or a claim."""

from __future__ import annotations

from enum import StrEnum

from greekbench.experiment.reading.nodes import Node
from greekbench.experiment.reading.sweeps import choice


class Verdict(StrEnum):
    """How a source's number or claim compares with our runs.

    reproduced       the method as described agrees, in a test that could have failed
    explained        it disagrees, but a named departure from that method agrees
    not_reproduced   nothing that was tried agrees
    not_comparable   no simulation can test it, as with a timing on the authors' hardware
    inconclusive     the data cannot tell
    """

    REPRODUCED = "reproduced"
    EXPLAINED = "explained"
    NOT_REPRODUCED = "not_reproduced"
    NOT_COMPARABLE = "not_comparable"
    INCONCLUSIVE = "inconclusive"


def verdict_of(node: Node) -> Verdict:
    return Verdict(choice(node, "verdict", [verdict.value for verdict in Verdict]))
