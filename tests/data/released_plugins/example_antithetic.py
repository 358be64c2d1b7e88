"""A new estimator: pathwise derivatives, averaged over a path and its mirror image."""

from collections.abc import Sequence
from typing import Any

import greekbench as gb


@gb.register("antithetic")
class Antithetic(gb.Estimator):
    """The pathwise method on the normals Z and −Z."""

    orders = (1,)

    def sample(self, block: gb.Block, quantities: Sequence[Any]) -> Sequence[Any]:
        move = gb.Move.differentiating(quantities)
        problem, scheme = block.at(move)
        draws = block.draws()
        mirrored = scheme.prices(scheme.state(draws._replace(normals=-draws.normals)))
        payout = (block.payout(move) + problem.terms(mirrored).payout()) / 2
        return gb.derivatives(payout, quantities)

    def unfit(self, target: Any, scheme: gb.Scheme) -> str | None:
        if not target.problem.continuous:
            return "the payoff jumps"
        return scheme.direction_refusal() or scheme.path_refusal(target.quantity.wrt)
