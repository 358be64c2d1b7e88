"""How "cannot" and "beware" reach the user."""

import pytest

import greekbench as gb
from greekbench.core.objections import gravest
from greekbench.core.quantity import quantity_named
from greekbench.estimators.pathwise import Pathwise
from greekbench.models.cir import CoxIngersollRoss
from greekbench.models.merton import Merton
from greekbench.payoffs.vanilla import Call
from greekbench.problems.base import Goal
from greekbench.problems.pricing import Problem
from tests.helpers import refusal, warning


def goal(model, quantity):
    return Goal(Problem.of(model, Call(strike=90, maturity=1)), quantity_named(quantity), 1000)


def test_the_first_cannot_wins_and_nothing_runs_after_it():
    def objections():
        yield gb.Beware("mild")
        yield gb.Cannot("grave")
        raise AssertionError

    assert gravest(objections()).reason == "grave"
    assert gravest([gb.Beware("first"), gb.Beware("second")]).reason == "first"
    assert gravest([]) is None


def test_a_plain_string_is_no_objection():
    with pytest.raises(TypeError, match="Cannot or Beware"):
        gravest(["the payoff jumps"])


def test_a_need_is_put_to_the_scheme():
    class Needy(gb.Estimator):
        needs = (gb.Need.PATHWISE, gb.Need.DIRECTION)

        def sample(self, block, quantities):
            return []

    assert refusal(Needy(), goal(Merton.example(), "delta")) is None
    assert "number of jumps" in refusal(Needy(), goal(Merton.example(), "d/dintensity"))
    assert "no normal input" in refusal(Needy(), goal(CoxIngersollRoss.example(), "delta"))


def test_a_diffusion_objects_to_its_euler_steps():
    class Rough(gb.Diffusion):
        def drift_at(self, price):
            return 0.0

        def volatility_at(self, price):
            return abs(price) ** 0.5

        def euler_objections(self):
            yield gb.Beware("a root")

    assert warning(Pathwise(), goal(Rough.example(), "delta")) == "a root"
    assert warning(Pathwise(), goal(Rough.example(), "price")) is None


def test_pathwise_is_warned_of_euler_steps_that_cross_zero():
    model = CoxIngersollRoss(spot=20, rate=0, kappa=0.8, mu=96, sigma=11, scheme="euler", steps=4)
    assert "cross zero" in warning(Pathwise(), goal(model, "delta"))
