"""Payoffs that replace what they watch, pay or are knocked by."""

import numpy as np
import pytest

import greekbench as gb
from greekbench.estimators.df_ipa import DeltaFamilyIpa
from greekbench.estimators.pathwise import Pathwise
from greekbench.payoffs.vanilla import Call
from greekbench.problems.pricing import Problem
from greekbench.references.prices.options import reference
from tests.helpers import Z, refusal, warning
from tests.payoffs.helpers import MODEL, Own, goal, run


class Corridor(Own):
    dates: int = 3

    def compose(self):
        return super().compose().knocked_by(lambda p: [130 - row for row in p])


class FromToday(Own):
    times: tuple[float, ...] = (0, 0.5, 1)
    floor: float = 99.0
    knocks_in: bool = False

    def compose(self):
        return super().compose().knocked_by(lambda prices: prices - self.floor, self.knocks_in)


class Gap(Own):
    paid: float = 90.0

    def compose(self):
        return super().compose().paying_line(1.0, -self.paid)


class Lookback(Own):
    dates: int | None = 4

    def compose(self):
        return super().compose().watching(gb.jet.highest)


class Capped(Own):
    cap: float = 20.0

    def compose(self):
        return super().compose().paying(lambda a, _: gb.jet.minimum(a - self.strike, self.cap))


class Floored(Own):
    dates: int = 3
    floor: float = 90.0
    knocks_in: bool = False

    def compose(self):
        return super().compose().knocked_by(lambda prices: prices - self.floor, self.knocks_in)


class FlooredAtLowest(Floored):
    def compose(self):
        margin = lambda prices: gb.jet.lowest(prices) - self.floor  # noqa: E731
        return Own.compose(self).knocked_by(margin, self.knocks_in)


@pytest.mark.parametrize(
    ("cls", "standard", "continuous", "movers"),
    [
        (Gap, True, False, "strike"),
        (Lookback, False, True, "strike"),
        (Capped, False, True, "strike cap"),
        (Floored, False, False, "strike floor"),
    ],
)
def test_smoothness_is_derived_from_the_parts(cls, standard, continuous, movers):
    problem = Problem.of(MODEL, cls())
    assert (problem.standard is not None, problem.continuous) == (standard, continuous)
    assert set(filter(problem.moves_a_step, problem.parameters())) == set(movers.split())


@pytest.mark.parametrize("cls", [Floored, FlooredAtLowest])
@pytest.mark.parametrize("knock", ["down_and_out", "down_and_in"])
def test_margins_knock_as_the_built_in_barrier_does(cls, knock):
    built_in = Call(strike=100, maturity=1, dates=3, barrier=90, knock=knock)
    found = run(DeltaFamilyIpa(epsilon=0.1), goal(cls(knocks_in=knock.endswith("in")), "delta"))
    exact = reference(*goal(built_in, "delta")[:2]).value
    assert abs(found.estimate - exact) < Z * found.std_error


def test_a_capped_call_is_a_call_spread():
    low, high = (reference(*goal(Call(strike=k, maturity=1), "vega")[:2]).value for k in (100, 120))
    found = run(Pathwise(), goal(Capped(), "vega"))
    assert abs(found.estimate - (low - high)) < Z * found.std_error


def test_own_dates_keep_the_references_only_where_the_parts_watch_just_those_dates():
    class Uneven(Own):
        def schedule(self):
            return 0.2, 0.8

    given = Call(strike=100, maturity=1, times=(0.2, 1), average="arithmetic")
    ours = reference(*goal(Uneven(dates=2, average="arithmetic"), "delta")[:2])
    assert ours.value == pytest.approx(reference(*goal(given, "delta")[:2]).value)
    assert Problem.of(MODEL, Uneven(dates=3, average="arithmetic")).standard is None


@pytest.mark.parametrize("floor", [99, 101])
@pytest.mark.parametrize("knock", ["down_and_out", "down_and_in"])
def test_a_margin_at_time_zero_is_settled_and_never_smoothed(floor, knock):
    own = goal(FromToday(floor=floor, knocks_in=knock.endswith("in")), "delta")
    same = Call(strike=100, maturity=1, times=(0, 0.5, 1), barrier=floor, knock=knock)
    exact = reference(Problem.of(MODEL, same), own.quantity).value
    found = run(DeltaFamilyIpa(), own)
    assert abs(found.estimate - exact) <= Z * found.std_error + 1e-9
    assert not own.problem.allows({"spot": 2 * (floor - 100)})


def test_a_spot_on_a_plug_ins_barrier_has_no_delta():
    assert "on a barrier" in refusal(DeltaFamilyIpa(), goal(FromToday(floor=100), "delta"))


def test_smoothing_warns_of_many_paths_at_one_distance_from_the_step():
    def lookback(strike):
        return goal(Lookback(strike=strike, dates=None, times=(0, 0.5, 1)), "delta")

    assert "at one distance" in warning(DeltaFamilyIpa(), lookback(101))
    assert warning(Pathwise(), lookback(101)) is None
    assert "exactly on" in warning(Pathwise(), lookback(100))


def test_a_second_knock_out_adds_to_the_first():
    prices = np.array([[100.0, 80.0, 100.0], [120.0, 120.0, 140.0], [110.0, 110.0, 110.0]])
    both = Corridor(barrier=90, knock="down_and_out").compose()
    assert both.terms(prices, 1.0).payout().tolist() == [10, 0, 0]
    knocked_in = goal(Corridor(barrier=90, knock="down_and_in"), "price")
    assert "only if both knock out" in refusal(Pathwise(), knocked_in)


def test_slips_in_a_payoff_are_named():
    class Condition(Own):
        def compose(self):
            return super().compose().knocked_by(lambda prices: prices > 90)

    class NoAxis(Own):
        def compose(self):
            return super().compose().watching(lambda p: p[-1] + 1e-3 * np.max(p))

    class TimesForGaps(Own):
        def schedule(self):
            return 0.5, 1.0

    assert "not a condition" in run(Pathwise(), goal(Condition(), "price"))
    assert "depends on the other paths" in warning(Pathwise(), goal(NoAxis(), "price"))
    assert "past maturity" in warning(Pathwise(), goal(TimesForGaps(), "price"))
