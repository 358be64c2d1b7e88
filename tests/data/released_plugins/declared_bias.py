"""Estimators that declare a `bias`, and a model that leaves `estimate` no other method."""

import numpy as np

import greekbench as gb


@gb.register("opaque")
class Opaque(gb.Model):
    """A price that is uniform from 0 to twice the forward."""

    def own_scheme(self, durations):
        return Uniform(self, durations)


class Uniform(gb.Scheme):
    def __init__(self, model, durations):
        super().__init__(durations)
        self.forwards = model.spot * np.exp(model.rate * gb.jet.running_total(durations))

    def draw(self, source, paths):
        return source.uniforms(1, paths)

    def state(self, draws):
        return draws

    def prices(self, state):
        return 2 * self.forwards * state

    def path_refusal(self, wrt):
        return "the built-in methods are kept out" if wrt else None


@gb.register("sure_of_delta")
class SureOfDelta(gb.Estimator):
    def sample(self, block, quantities):
        return gb.derivatives(block.payout(gb.Move.differentiating(quantities)), quantities)

    def bias(self, target):
        return super().bias(target) if target.quantity.name == "delta" else "fixed"


@gb.register("tail_sure_of_delta")
class TailSureOfDelta(gb.RiskEstimator):
    def unsigned(self, sample, measure, quantity):
        tail = sample.part(quantity.wrt)[sample.values > sample.quantile(measure.level)]
        return gb.Run.student([section.mean() for section in np.array_split(tail, 10)])

    def scheme_refusal(self, target, scheme):
        return None

    def bias(self, target):
        return super().bias(target) if target.quantity.name == "delta" else "fixed"
