import numpy as np

import greekbench as gb


@gb.register("logistic")
class Logistic(gb.Estimator):
    """Path derivatives of the payoff with a logistic step."""

    epsilon: gb.Positive
    typical = {"epsilon": 0.2}  # for the contract check

    def step(self, h):
        x = h / self.epsilon
        side = np.where(gb.jet.value_of(x) < 0, -1.0, 1.0)  # so that exp cannot overflow
        return (1 - side) / 2 + side / (1 + np.exp(-side * x))

    def sample(self, block, quantities):
        terms = block.terms(gb.Move.differentiating(quantities))
        return gb.derivatives(terms.payout(self.step), quantities)

    def unfit(self, target, scheme):
        return scheme.path_refusal(target.quantity.wrt)
