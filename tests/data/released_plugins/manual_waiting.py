import numpy as np

import greekbench as gb


@gb.register("exponential_loss")
class ExponentialLoss(gb.LossModel):
    scale: gb.Positive
    typical = {"scale": 2.0}
    entire_off_axis = True  # the cumulant holds for all complex s, which makes references quick

    def loss_scheme(self):
        return Exponential(self.scale)

    def cumulant(self, s):
        return -np.log(1 - self.scale * s)

    def mean_and_deviation(self):
        return self.scale, self.scale


class Exponential(gb.LossScheme):
    def __init__(self, scale):
        super().__init__()
        self.scale = scale

    def draw(self, source, paths):
        return source.uniforms(1, paths)

    def state(self, draws):
        return self.scale * -np.log1p(-draws)


@gb.register("sections")
class Sections(gb.RiskEstimator):
    """The mean beyond the level in each of 40 sections of the sample."""

    def unfit(self, measure, quantity, samples):
        return None if measure.name == "cvar" else "it is for CVaR"

    def unsigned(self, sample, measure, quantity):
        pairs = zip(
            np.array_split(sample.values, 40), np.array_split(sample.part(quantity.wrt), 40)
        )
        means = [x[y > np.quantile(y, measure.level)].mean() for y, x in pairs]
        return gb.Run.normal(np.mean(means), np.std(means, ddof=1) / 40**0.5)
