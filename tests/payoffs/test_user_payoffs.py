"""What the estimators and the references make of payoffs that users write."""

import pytest

from greekbench.analysis.contract import clauses
from greekbench.core.quantity import quantity_named
from greekbench.estimators.conditional import Conditional
from greekbench.estimators.df_ipa import DeltaFamilyIpa
from greekbench.estimators.finite_difference import FiniteDifference
from greekbench.estimators.glr import GeneralisedLikelihoodRatio
from greekbench.estimators.likelihood_ratio import LikelihoodRatio
from greekbench.estimators.lr_pathwise import LikelihoodRatioThenPathwise
from greekbench.estimators.mixed import Mixed
from greekbench.estimators.pathwise import Pathwise
from greekbench.estimators.pathwise_lr import PathwiseThenLikelihoodRatio
from greekbench.models.black_scholes import BlackScholes
from greekbench.models.variance_gamma import VarianceGamma
from greekbench.problems.base import Goal
from greekbench.problems.pricing import Problem
from greekbench.references.exact import NoReferenceError
from greekbench.references.prices.options import reference
from tests.helpers import SEED, Z, refusal, warning
from tests.payoffs.helpers import (
    MODEL,
    Bonus,
    CallByWhere,
    Capped,
    Doubled,
    Gap,
    Lookback,
    NumpyLookback,
    Outside,
    Own,
    OwnBarrier,
    PowerDigital,
    PresentValueDigital,
    ReturnFromToday,
    goal,
    run,
)

#: The Black-Scholes price and delta of the call at the money for one year.
CALL = {"price": 14.231255, "delta": 0.624252}
ESTIMATORS = [
    Pathwise(),
    LikelihoodRatio(),
    Mixed(epsilon=5),
    GeneralisedLikelihoodRatio(),
    Conditional(),
    LikelihoodRatioThenPathwise(),
    PathwiseThenLikelihoodRatio(),
]


@pytest.mark.parametrize("quantity", CALL)
@pytest.mark.parametrize("estimator", ESTIMATORS[:5], ids=lambda e: e.name)
def test_a_line_means_the_same_to_every_estimator_and_the_reference(estimator, quantity):
    target = goal(Doubled(), quantity)
    found = run(estimator, target)
    assert abs(found.estimate - 2 * CALL[quantity]) < Z * found.std_error + 1e-5
    assert reference(*target[:2]).value == pytest.approx(2 * CALL[quantity], rel=1e-6)
    assert warning(estimator, target) is None


def test_a_parameter_that_moves_the_step_is_not_given_a_zero():
    target = goal(PowerDigital(), "d/dpower")
    for estimator in (LikelihoodRatio(), Mixed(epsilon=5)):
        assert "power enters the payoff itself" in refusal(estimator, target)
    found = run(GeneralisedLikelihoodRatio(), target)
    assert abs(found.estimate - 5.8243) < Z * found.std_error


def test_a_bump_that_is_too_wide_for_a_payoff_does_not_agree():
    """A bump of 3 would suit a price, but this strike is a ratio. The default bump knows that."""
    problem = Problem.of(MODEL, ReturnFromToday())
    methods = [FiniteDifference(step=3), FiniteDifference()]
    clause, default = clauses(problem, methods, seed=SEED, quantities=["d/dstrike"])
    assert default.status == "agrees"
    assert clause.status == "warned"
    assert "biases it" in clause.detail


def test_a_parameter_of_the_amount_alone_gets_no_warning():
    assert warning(Pathwise(), goal(Gap(), "d/dpaid")) is None
    assert warning(Pathwise(), goal(Bonus(), "d/dbonus")) is None
    assert "jumps" in warning(Pathwise(), goal(Bonus(), "d/dlevel"))


@pytest.mark.parametrize(
    ("estimator", "cls", "words"),
    [
        (GeneralisedLikelihoodRatio(), Lookback, "trigger has a kink"),
        (GeneralisedLikelihoodRatio(), Outside, "one way"),
        (GeneralisedLikelihoodRatio(), OwnBarrier, "barrier"),
        (GeneralisedLikelihoodRatio(), Bonus, "step inside"),
        (Mixed(epsilon=5), Bonus, "step inside"),
    ],
)
def test_a_method_refuses_what_it_would_miss(estimator, cls, words):
    assert words in refusal(estimator, goal(cls(), "vega"))


def test_smoothing_warns_of_a_step_or_kink_that_it_cannot_reach():
    assert "step inside" in warning(DeltaFamilyIpa(), goal(Bonus(), "delta"))
    assert "kink inside" in warning(DeltaFamilyIpa(), goal(Capped(), "gamma"))
    assert warning(DeltaFamilyIpa(), goal(Capped(), "delta")) is None


def test_infinite_variance_is_judged_by_how_fast_the_payoff_grows():
    class Cubed(Own):
        def underlying(self, prices):
            return prices[-1] ** 3 / 1e4

    def warning_at(payoff, nu):
        model = VarianceGamma(spot=100, rate=0.05, sigma=0.5, theta=0, nu=nu)
        return warning(Pathwise(), Goal(Problem.of(model, payoff), quantity_named("price"), 1000))

    assert "infinite variance" in warning_at(Cubed(), 0.5)
    assert warning_at(Capped(), 3) is None


def test_a_parameter_of_the_dates_is_refused():
    class Early(Own):
        fixing: float = 0.5

        def schedule(self):
            return (self.fixing / self.maturity,)

    assert "moves the payoff's dates" in refusal(Pathwise(), goal(Early(), "d/dfixing"))
    assert refusal(Pathwise(), goal(Early(), "theta")) is None


def test_an_average_over_dates_of_its_own_gets_no_false_reference():
    class LateDates(Own):
        def schedule(self):
            return 0.8, 0.1, 0.1

    with pytest.raises(NoReferenceError):
        reference(*goal(LateDates(average="geometric", dates=2), "price")[:2])


def test_a_name_that_the_model_has_too_is_refused():
    class Struck(Own):
        sigma: float = 0.1

    assert "both the model and the payoff" in refusal(Pathwise(), goal(Struck(), "vega"))


@pytest.mark.parametrize(
    "cls",
    [
        *(Gap, PowerDigital, Lookback, NumpyLookback, Capped, CallByWhere, Bonus, OwnBarrier),
        *(PresentValueDigital, Outside, ReturnFromToday),
    ],
)
def test_what_is_neither_refused_nor_warned_of_is_right(cls):
    found = list(clauses(Problem.of(MODEL, cls()), ESTIMATORS, seed=SEED))
    assert not [(c.subject, c.detail) for c in found if c.status == "broken"]
    assert any(c.status == "agrees" and c.quantity.order for c in found)


def test_the_default_step_in_a_strike_that_is_no_price():
    class Ratio(Own):
        def underlying(self, prices):
            return prices[-1] / prices[0]

    model = BlackScholes(spot=100, rate=0, sigma=0.2)
    problem = Problem.of(model, Ratio(strike=1, maturity=1, dates=2))
    assert problem.scale("strike") == pytest.approx(0.2 * 0.5**0.5, rel=0.25)
