"""The plain path derivatives of a block, which `pathwise` and the smoothing methods share."""

from __future__ import annotations

from collections.abc import Sequence

from greekbench.core.quantity import Quantity
from greekbench.estimators.base.block import Block
from greekbench.estimators.base.samples import Shared, derivatives
from greekbench.problems.moves import Move


def pathwise_samples(block: Block, quantities: Sequence[Quantity]) -> tuple[Move, list[Shared]]:
    """The derivatives of g·1{h ≥ 0} on each path, which the smoothing methods start from too."""

    def differentiate() -> tuple[Move, list[Shared]]:
        move = Move.differentiating(quantities)
        samples = derivatives(block.payout(move), quantities)
        return move, [Shared(*pair) for pair in zip(quantities, samples, strict=True)]

    return block.shared(("pathwise", *quantities), differentiate)
