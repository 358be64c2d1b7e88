"""The contract against planted faults. The faulty classes have names, but are not registered."""

import numpy as np
import pytest

import greekbench as gb
from greekbench.analysis.contract import clauses
from greekbench.estimators.likelihood_ratio import LikelihoodRatio
from greekbench.estimators.pathwise import Pathwise
from greekbench.estimators.risk.order_statistic import OrderStatistic
from greekbench.experiment.grid.suitability import quantities_of
from greekbench.measures.cvar import ConditionalValueAtRisk
from greekbench.models.heston import Heston
from greekbench.problems.pricing import Problem
from greekbench.problems.risk import RiskProblem
from greekbench.references.paths.bumps import samples_of
from greekbench.references.prices.options import reference
from tests.analysis.contract.helpers import FEW, EulerOnly
from tests.contract_matrix import ASSETS, METHODS, problem_of
from tests.helpers import SEED, refusal, warning


def first_derivatives(problem):
    return {q.wrt[0]: q.name for q in quantities_of(problem) if q.order == 1}


def status(problem, estimator, quantity, samples=FEW):
    (clause,) = clauses(problem, [estimator], samples, SEED, [quantity])
    return clause.status


def scaled(estimator, factor, wrt=None):
    """The estimator with its derivatives in `wrt`, or else all its samples, times the factor."""

    class Scaled(gb.Estimator):
        name = "scaled"
        orders = estimator.orders

        def sample(self, block, quantities):
            found = zip(quantities, samples_of(estimator, block, quantities), strict=True)
            return [x * factor if wrt in (None, q.wrt) else x for q, x in found]

        def construction(self, problem):
            return estimator.construction(problem)

        def unfit(self, target, scheme):
            return refusal(estimator, target) or warning(estimator, target)

    return Scaled()


class Logistic(gb.Estimator):
    """No formula of the contract knows this one."""

    name = "logistic"

    def sample(self, block, quantities):
        terms = block.terms(gb.Move.differentiating(quantities))
        return gb.derivatives(terms.payout(lambda h: (1 + np.tanh(h / 0.4)) / 2), quantities)

    def unfit(self, target, scheme):
        return scheme.path_refusal(target.quantity.wrt)


@pytest.mark.parametrize("model", ASSETS)
def test_a_path_derivative_three_percent_off_in_any_one_parameter_is_caught(model, monkeypatch):
    problem, shifted = problem_of(model, "basket" if "multi" in model else "call"), Problem.shifted
    for name, quantity in first_derivatives(problem).items():
        # A correlation's path derivative equals that of a bump only in the mean.
        if name.startswith("correlation"):
            continue

        def too_far(self, shifts, name=name):
            wrong = isinstance(shifts.get(name), gb.jet.Jet)
            return shifted(self, {**shifts, name: 1.03 * shifts[name]} if wrong else shifts)

        monkeypatch.setattr(Problem, "shifted", too_far)
        found = status(problem, Pathwise(), quantity)
        # NIG's drift cancels its μ, and 3% of nothing is nothing.
        if (model, name) != ("nig", "mu"):
            refused = model in ("merton", "kou") and name in ("intensity", "p_up", "maturity")
            assert found == ("refused" if refused else "broken"), name


@pytest.mark.parametrize(
    ("estimator", "model", "contract"),
    [
        (Pathwise(), "heston", "call"),
        (LikelihoodRatio(), "cir_euler", "digital_put"),
        (LikelihoodRatio(), "variance_gamma", "digital_put"),
        (METHODS["conditional"], "ornstein_uhlenbeck", "down_and_out"),
        (Logistic(), "black_scholes_euler", "digital_put"),
    ],
    ids=lambda x: getattr(x, "name", x),
)
def test_a_plugin_three_percent_off_in_one_parameter_is_caught(estimator, model, contract):
    problem = problem_of(model, contract)
    for name, quantity in first_derivatives(problem).items():
        right = status(problem, scaled(estimator, 1.0), quantity, 10_000)
        wrong = status(problem, scaled(estimator, 1.03, (name,)), quantity, 10_000)
        assert (right, wrong) in (("agrees", "broken"), ("refused", "refused")), name


@pytest.mark.parametrize("factor", [1.1, 0.0, -1.0])
@pytest.mark.parametrize(
    ("model", "contract"), [("black_scholes", "call"), ("ornstein_uhlenbeck_euler", "digital_put")]
)
def test_a_tenth_too_much_a_zero_or_a_wrong_sign_never_agrees(model, contract, factor):
    problem = problem_of(model, contract)
    names = "pathwise", "likelihood_ratio score=density", "glr", "lr_pathwise", "finite_difference"
    wrong = [scaled(e, factor) for e in (Logistic(), *(METHODS[name] for name in names))]
    found = list(clauses(problem, wrong, FEW, SEED))
    # The price is linear in cash, so this one derivative is truly zero.
    assert {c.quantity.name for c in found if c.status == "agrees"} <= {"d2/dcash2"}
    assert any(c.status == "broken" and c.quantity.order for c in found)


def test_a_path_derivative_that_misses_a_jump_is_not_excused_by_its_own_price():
    class Unaware(gb.Estimator):
        name = "unaware"

        def sample(self, block, quantities):
            return gb.derivatives(block.payout(gb.Move.differentiating(quantities)), quantities)

    class SmoothAtTheStrikeOnly(Logistic):
        def sample(self, block, quantities):
            terms = block.terms(gb.Move.differentiating(quantities))
            amount = terms.amount * (1 + np.tanh(terms.trigger / 0.4)) / 2
            payout = terms._replace(amount=amount, trigger=np.ones(block.size)).payout()
            return gb.derivatives(payout, quantities)

    for estimator, contract, quantities in (
        (Unaware(), "asset_call", ["delta", "rho", "d/ddividend"]),
        (Unaware(), "call", ["volga", "d2/drate2", "d2/ddividend2"]),
        (SmoothAtTheStrikeOnly(), "up_and_in", ["delta", "vega", "d/ddividend"]),
    ):
        problem = problem_of("black_scholes_euler", contract)
        found = clauses(problem, [estimator], FEW, SEED, quantities)
        assert {c.status for c in found} in ({"broken"}, {"broken", "inconclusive"}), contract


def test_a_fault_in_how_samples_are_summed_is_not_excused_by_the_samples():
    class Inflated(LikelihoodRatio):
        def moments(self, block, quantities):
            return [m._replace(s1=1.1 * m.s1) for m in super().moments(block, quantities)]

    found = clauses(problem_of("black_scholes", "digital_put"), [Inflated()], FEW, SEED)
    assert {c.quantity.name for c in found if c.status == "agrees"} <= {"d2/dcash2"}


class Noisy(gb.Estimator):
    """Unbiased, with added noise that no other method shares."""

    name = "noisy"
    orders = (1,)
    noise: float

    def sample(self, block, quantities):
        extra = block.streams("noise").normals(1, block.size)[0]
        return [x + self.noise * extra for x in samples_of(Pathwise(), block, quantities)]


def test_too_much_noise_is_inconclusive_and_shared_draws_settle_what_the_mean_cannot():
    problem = problem_of("black_scholes", "call")
    assert status(problem, Noisy(noise=100), "delta") == "inconclusive"
    (clause,) = clauses(problem, [Noisy(noise=0.1)], FEW, SEED, ["delta"])
    assert (clause.status, clause.detail) == ("agrees", "pathwise on the same draws")


def test_halving_hestons_vega_is_caught(monkeypatch):
    shifted = Heston.shifted

    def halved(self, shifts):
        return shifted(self, {k: by / 2 if k == "sigma" else by for k, by in shifts.items()})

    problem = problem_of("heston", "call")
    problem = problem.of(problem.model, problem.payoff.shifted({"strike": 1.5}))
    monkeypatch.setattr(Heston, "shifted", halved)
    try:
        for name in ("pathwise", "likelihood_ratio score=density", "conditional", "glr"):
            assert status(problem, METHODS[name], "vega") == "broken", name
        tail = RiskProblem(problem.model, ConditionalValueAtRisk(level=0.71))
        assert status(tail, OrderStatistic(), "vega") == "broken"
    finally:
        reference.cache_clear()


@pytest.mark.slow
def test_an_estimator_meets_every_model_of_one_asset_and_euler_steps():
    found = gb.check_contract(EulerOnly, seed=SEED)
    single = {model.name for model in ASSETS.values()} - {"multi_black_scholes"}
    assert {c.problem.model.name for c in found} == single
    ran = [c for c in found if c.status != "refused"]
    assert {c.problem.model.name for c in ran} >= {"black_scholes", "cir", "ornstein_uhlenbeck"}
    assert {c.status for c in ran} == {"agrees"}
