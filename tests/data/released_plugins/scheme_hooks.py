"""A `Model` and a `LossModel` whose schemes override every hook of release 0.1.0."""

import numpy as np

import greekbench as gb


class Draws:
    """The least that the methods which move a normal input ask of the draws."""

    def __init__(self, normals):
        self.normals = normals

    def _replace(self, normals):
        return Draws(normals)


class Outspoken:
    """A plain mixin for either kind of scheme. Its model's settings decide what it says."""

    def draw(self, source, paths):
        return Draws(source.normals(self.steps, paths))

    def path_refusal(self, wrt):
        return "no path moves with the rate" if "rate" in wrt else super().path_refusal(wrt)

    def path_caution(self, wrt):
        return "paths are touchy in sigma" if "sigma" in wrt else super().path_caution(wrt)

    def score_refusal(self, wrt):
        if wrt == ("cash",):
            return None
        reason = super().score_refusal(wrt)
        return reason and f"nobody wrote down the density, so {reason}"

    def score_caution(self, wrt):
        return "the score plays no part in cash" if "cash" in wrt else super().score_caution(wrt)

    def direction_refusal(self):
        return None if self.model.rises else f"it is told that {super().direction_refusal()}"

    def rising_direction(self, draws, weights):
        return np.full((self.steps, 1), self.steps**-0.5)

    def noise_moments(self):
        return min(self.model.moments, super().noise_moments())


@gb.register("outspoken")
class OutspokenModel(gb.Model):
    """Black and Scholes's."""

    sigma: gb.Positive
    rises: bool = True
    moments: int = 10

    logarithmic = True

    def own_scheme(self, durations):
        return Lognormal(self, durations)


class Lognormal(Outspoken, gb.Scheme):
    smooth_density = False

    def __init__(self, model, durations):
        super().__init__(durations)
        self.model = model
        self.width = 50

    def state(self, draws):
        m, dt = self.model, self.durations
        shocks = m.sigma * np.sqrt(dt) * draws.normals
        return gb.jet.running_total((m.rate - m.sigma**2 / 2) * dt + shocks)

    def prices(self, state):
        return self.model.spot * np.exp(state)


@gb.register("signed")
class Signed(OutspokenModel):
    """Promises neither positive prices, nor a variance, nor that its paths have its law."""

    logarithmic = False
    best_score = "saddlepoint"

    def own_scheme(self, durations):
        scheme = super().own_scheme(durations)
        scheme.positive = False
        return scheme

    def has_moment(self, order, horizon):
        return order < 2

    def as_simulated(self):
        return None


@gb.register("floored")
class Floored(OutspokenModel):
    """Has a second parameter in the units of the price, which is added to it."""

    floor: float = 0.0

    logarithmic = False
    price_levels = ("spot", "floor")

    def own_scheme(self, durations):
        return Raised(self, durations)

    def deviation(self, horizon):
        return self.sigma * self.spot * horizon**0.5


class Raised(Lognormal):
    def prices(self, state):
        return self.model.floor + super().prices(state)


@gb.register("normal_loss")
class NormalLoss(gb.LossModel):
    """Normal, with mean `rate` + `shift`."""

    sigma: gb.Positive
    rate: float = 0.0
    shift: float = 0.0
    rises: bool = True
    moments: int = 10

    entire_off_axis = False

    def loss_scheme(self):
        return Normal(self)

    def cumulant(self, s):
        return (self.rate + self.shift) * s + self.sigma**2 / 2 * s * s

    def mean_and_deviation(self):
        return self.rate + self.shift, self.sigma


class Normal(Outspoken, gb.LossScheme):
    def __init__(self, model):
        super().__init__(width=50)
        self.model = model

    def state(self, draws):
        return self.model.rate + self.model.sigma * draws.normals

    def prices(self, state):
        return super().prices(state) + self.model.shift


@gb.register("by_score")
class ByScore(gb.RiskEstimator):
    """Asks a loss's scheme about its score, which no built-in estimator of the release does."""

    def unsigned(self, sample, measure, quantity):
        return gb.Run.normal(sample.quantile(measure.level), sample.size**-0.5)

    def scheme_refusal(self, target, scheme):
        return scheme.score_refusal(target.quantity.wrt) or scheme.score_caution(())
