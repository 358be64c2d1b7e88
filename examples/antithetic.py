"""A new estimator: pathwise derivatives, averaged over a path and its mirror image."""

from collections.abc import Iterator, Sequence
from typing import Any

import greekbench as gb


@gb.register("antithetic")
class Antithetic(gb.Estimator):
    """The pathwise method on the normals Z and −Z."""

    orders = (1,)
    needs = (gb.Need.DIRECTION, gb.Need.PATHWISE)

    def sample(self, block: gb.Block, quantities: Sequence[Any]) -> Sequence[Any]:
        move = gb.Move.differentiating(quantities)
        problem, scheme = block.at(move)
        draws = block.draws()
        mirrored = scheme.prices(scheme.state(draws._replace(normals=-draws.normals)))
        payout = (block.payout(move) + problem.terms(mirrored).payout()) / 2
        return gb.derivatives(payout, quantities)

    def objections(self, target: Any, scheme: gb.Scheme) -> Iterator[gb.Cannot]:
        if not target.problem.continuous:
            yield gb.Cannot("the payoff jumps")
