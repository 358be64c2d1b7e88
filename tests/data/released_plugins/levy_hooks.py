"""Models that between them override every hook of `LevyModel` in release 0.1.0."""

import numpy as np

import greekbench as gb


@gb.register("brownian")
class Brownian(gb.LevyModel):
    sigma: gb.Positive

    def exponent(self, s):
        return self.sigma**2 / 2 * s * s


@gb.register("upward_jumps")
class UpwardJumps(Brownian):
    """Adds exponential jumps of mean 1/`decay`, once in ten years."""

    decay: gb.Positive

    entire_off_axis = False
    best_score = "inversion"

    def exponent(self, s):
        return super().exponent(s) + 0.1 * s / (self.decay - s)

    def strip(self):
        return super().strip()[0], self.decay


@gb.register("uncorrected")
class Uncorrected(Brownian):
    def martingale_correction(self):
        return 0.0


@gb.register("with_premium")
class WithPremium(Brownian):
    def drift(self):
        return super().drift() + 0.1


@gb.register("clipped")
class Clipped(Brownian):
    """Its table is to end where a log return is 0.3 from its mean."""

    def tail_rates(self, duration, log_odds):
        ends, rates = super().tail_rates(duration, log_odds)
        return np.clip(ends, -0.3, 0.3), rates


class Normal(gb.Scheme):
    def __init__(self, spot, drift, sigma, durations):
        super().__init__(durations)
        self.spot, self.drift, self.sigma = spot, drift, sigma

    def draw(self, source, paths):
        return source.normals(self.steps, paths)

    def state(self, draws):
        dt = self.durations
        return gb.jet.running_total(self.drift * dt + self.sigma * np.sqrt(dt) * draws)

    def prices(self, state):
        return self.spot * np.exp(state)


@gb.register("with_fee")
class WithFee(Brownian):
    """A tenth of the spot is lost at once."""

    def own_scheme(self, durations):
        return Normal(0.9 * self.spot, self.drift(), self.sigma, durations)

    def cumulant(self, s, durations, weights):
        return super().cumulant(s, durations, weights) + s * np.log(0.9) * weights.sum()


@gb.register("roughly_simulated")
class RoughlySimulated(Brownian):
    """Its paths have two thirds of its volatility, and it says so."""

    def as_simulated(self):
        return Brownian(spot=self.spot, rate=self.rate, sigma=self.sigma * 2 / 3)

    def own_scheme(self, durations):
        sigma = self.sigma * 2 / 3
        return Normal(self.spot, self.rate - sigma**2 / 2, sigma, durations)


@gb.register("distorted")
class Distorted(Brownian):
    """Its paths have twice its variance, and its scheme says so."""

    def own_scheme(self, durations):
        scheme = Normal(self.spot, self.rate - self.sigma**2, self.sigma * 2**0.5, durations)
        scheme.distortion = 1.0
        return scheme


@gb.register("widely_spread")
class WidelySpread(Brownian):
    def own_scheme(self, durations):
        return Normal(self.spot, self.drift(), self.sigma, durations)

    def log_variance(self):
        return 9 * super().log_variance()


@gb.register("unruly")
class Unruly(WidelySpread):
    def has_moment(self, order, horizon):
        return order < 2 and super().has_moment(order, horizon)

    def deviation(self, horizon):
        return 2 * super().deviation(horizon)


@gb.register("subordinated")
class Subordinated(Brownian):
    """Goes by another name for the score of its table."""

    own_score = "time_change"
