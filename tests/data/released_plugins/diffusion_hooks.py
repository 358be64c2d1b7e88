"""Models that between them override every hook of `Diffusion` in release 0.1.0."""

import numpy as np

import greekbench as gb


@gb.register("geometric")
class Geometric(gb.Diffusion):
    sigma: gb.Positive

    def drift_at(self, price):
        return self.rate * price

    def volatility_at(self, price):
        return self.sigma * price


@gb.register("solved")
class Solved(Geometric):
    def exact_scheme(self, durations):
        return Lognormal(self, durations)

    def euler_refusal(self):
        return super().euler_refusal() or "its Euler steps are not to be differentiated"


class Lognormal(gb.Scheme):
    def __init__(self, model, durations):
        super().__init__(durations)
        self.model = model

    def draw(self, source, paths):
        return source.path_normals(gb.jet.value_of(self.durations), paths)

    def state(self, draws):
        m, dt = self.model, self.durations
        return gb.jet.running_total((m.rate - m.sigma**2 / 2) * dt + m.sigma * np.sqrt(dt) * draws)

    def prices(self, state):
        return self.model.spot * np.exp(state)


@gb.register("always_solved")
class AlwaysSolved(Geometric):
    def own_scheme(self, durations):
        return Lognormal(self, durations)

    def as_simulated(self):
        return super().as_simulated() or self


@gb.register("clocked")
class Clocked(Geometric):
    """Goes by another name for the score of its Euler steps."""

    own_score = "time_change"
    best_score = "time_change"


@gb.register("wild")
class Wild(Geometric):
    def has_moment(self, order, horizon):
        return order < 2 and super().has_moment(order, horizon)

    def deviation(self, horizon):
        return 3 * super().deviation(horizon)


@gb.register("in_logs")
class InLogs(Solved):
    logarithmic = True
    price_levels = ()
