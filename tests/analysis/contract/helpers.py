"""What the tests of the contract and of its command share."""

import greekbench as gb
from greekbench.schemes.gaussian import GaussianDraws

#: Enough for the comparisons path by path, which need no more.
FEW = 4000


class EulerOnly(gb.Estimator):
    name = "euler_only"
    orders = (1,)

    def sample(self, block, quantities):
        move = gb.Move.differentiating(quantities)
        problem, scheme = block.at(move)
        mirrored = scheme.prices(scheme.state(GaussianDraws(-block.draws().normals)))
        return gb.derivatives(problem.terms(mirrored).payout(), quantities)

    def unfit(self, target, scheme):
        euler = getattr(target.problem.model, "scheme", None) == "euler"
        return None if euler and target.problem.continuous else "it needs Euler steps and no jump"
