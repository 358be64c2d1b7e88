"""Payoffs as users write them. None is registered, and several carry a wrong `jumps_at_strike`."""

import numpy as np

import greekbench as gb
from greekbench.core.quantity import quantity_named
from greekbench.experiment.grid.cell import Cell
from greekbench.models.black_scholes import BlackScholes
from greekbench.problems.base import Goal
from greekbench.problems.pricing import Problem
from greekbench.runner.execute import single_runs
from tests.helpers import SEED

MODEL = BlackScholes(spot=100, rate=0.05, sigma=0.3)


class Own(gb.Payoff):
    name = "own"
    strike: float = 100.0
    maturity: gb.Positive = 1.0


class Doubled(Own):
    jumps_at_strike = False

    def line(self):
        return 2.0, -2 * self.strike


class Gap(Own):
    jumps_at_strike = False
    paid: float = 90.0

    def line(self):
        return 1.0, -self.paid


class PowerDigital(Own):
    power: float = 1.0

    def underlying(self, prices):
        return gb.jet.rows(prices, -1) ** self.power

    def line(self):
        return 0.0, 1.0


class LogReturnDigital(PowerDigital):
    strike: float = 0.0

    def underlying(self, prices):
        return np.log(gb.jet.rows(prices, -1) / 100)


class Lookback(Own):
    """Written with nothing but `value_of` and `each_row`."""

    dates: int = 4

    def underlying(self, prices):
        best, *later = gb.jet.each_row(prices)
        for price in later:
            best = best + (price - best) * (gb.jet.value_of(price - best) > 0)
        return best


class NumpyLookback(Lookback):
    def underlying(self, prices):
        return np.max(prices, axis=0)


class Capped(Own):
    cap: float = 20.0

    def terms(self, prices, discount):
        gain = prices[-1] - self.strike
        return gb.Terms(np.minimum(gain, self.cap), gain, discount)


class CallByWhere(Own):
    def terms(self, prices, discount):
        last = prices[-1]
        return gb.Terms(np.where(last > self.strike, last - self.strike, 0.0), last, discount)


class Bonus(Own):
    jumps_at_strike = False
    level: float = 120.0
    bonus: float = 10.0

    def terms(self, prices, discount):
        gain = gb.jet.rows(prices, -1) - self.strike
        above = gb.jet.value_of(gb.jet.rows(prices, -1) - self.level) > 0
        return gb.Terms(gain + self.bonus * above, gain, discount)


class OwnBarrier(Own):
    jumps_at_strike = False
    dates: int = 3
    floor: float = 90.0

    def terms(self, prices, discount):
        gain = gb.jet.rows(prices, -1) - self.strike
        return gb.Terms(gain, gain, discount, prices - self.floor)


class PresentValueDigital(Own):
    def terms(self, prices, discount):
        return gb.Terms(1.0, discount * gb.jet.rows(prices, -1) - self.strike, discount)


class Outside(Own):
    def terms(self, prices, discount):
        return gb.Terms(1.0, (gb.jet.rows(prices, -1) - self.strike) ** 2 - 400, discount)


class ReturnFromToday(Own):
    strike: float = 1.0

    def schedule(self):
        return 0.0, 1.0

    def terms(self, prices, discount):
        return gb.Terms(
            1.0, gb.jet.rows(prices, 1) / gb.jet.rows(prices, 0) - self.strike, discount
        )


class ForNumbersOnly(Own):
    dates: int = 3

    def underlying(self, prices):
        return np.median(gb.jet.value_of(prices), axis=0)


class Smooth(Own):
    def terms(self, prices, discount):
        return gb.Terms(np.log1p(np.exp((prices[-1] - self.strike) / 500)), 1.0, discount)


def goal(payoff, quantity):
    return Goal(Problem.of(MODEL, payoff), quantity_named(quantity), 50_000)


def run(estimator, target):
    cell = Cell(target.problem, estimator, target.quantity, target.samples, 1, SEED, "")
    return single_runs([cell])[cell][0]
