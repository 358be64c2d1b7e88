"""The methods of Glasserman and Liu, against values from independent quadrature."""

import numpy as np
import pytest
from scipy import integrate, stats

from greekbench.analysis.scores import score_error
from greekbench.analysis.warnings import sample_warning
from greekbench.capabilities.declaration import offered
from greekbench.capabilities.laws import IncrementDensity, LevyDensity
from greekbench.core.quantity import quantity_named
from greekbench.experiment.reading.errors import ConfigError
from greekbench.models.base.model import MODELS
from greekbench.references.prices.options import reference
from tests.helpers import BS, CALL, VG, cli, config, experiment, near, problem, summaries
from tests.test_models import block_of

NIG = {"name": "nig", "spot": 100, "rate": 0.1, "alpha": 28.42141, "beta": -15.08623}
NIG |= {"delta": 0.31694, "mu": 0.05851}
CGMY = {"name": "cgmy", "spot": 100, "rate": 0.1, "c": 1, "g": 5, "m": 5}
ASIAN = CALL | {"average": "arithmetic", "dates": 12}


def cell(**settings):
    (found,) = experiment(config(**settings)).cells
    return found


def exact_bias(**settings):
    c = cell(**settings)
    return c.estimator.expectation(c.target).value - reference(c.problem, c.quantity).value


def jumps(epsilon, method="pw1", correction="none", **more):
    return {
        "name": "compound_poisson",
        "epsilon": epsilon,
        "method": method,
        "correction": correction,
    } | more


@pytest.mark.parametrize(
    ("model", "payoff", "name", "value"),
    [
        (NIG, CALL, "price", 11.359919),
        (NIG, CALL, "d/dalpha", -0.1489566),
        (NIG, CALL, "d/dbeta", -0.1552777),
        (NIG, CALL, "d/ddelta", 5.808732),
        (NIG, CALL, "d/dmu", 0),
        (NIG, ASIAN, "price", 6.334515),
        (NIG, ASIAN, "d/ddelta", 3.703659),
        (NIG, ASIAN, "delta", 0.7525475),
        # Fang and Oosterlee's values, of finite and of infinite variation.
        (CGMY | {"y": 0.5}, CALL, "price", 19.812948843),
        (CGMY | {"y": 1.5}, CALL, "price", 49.790905469),
    ],
)
def test_references(model, payoff, name, value):
    found = reference(problem(model, payoff), quantity_named(name)).value
    assert found == pytest.approx(value, abs=2e-6)


@pytest.mark.parametrize("y", [0.4, 1, 1.7])
def test_cgmy_by_inversion_and_by_jumps(y):
    model, payoff = CGMY | {"c": 0.3, "m": 9, "y": y}, CALL | {"strike": 50, "maturity": 0.6}
    estimators = ["pathwise", "likelihood_ratio", jumps(0.03, "pw1", "normal")]
    for s in summaries(
        model=model,
        payoff=payoff,
        estimators=estimators,
        quantities=["d/dy", "d/dg"],
        samples=10**5,
    ):
        assert near(s.bias, 0), (s.cell.label, s.cell.quantity)


@pytest.mark.parametrize("cls", [c for c in MODELS.classes() if offered(c.example(), LevyDensity)])
def test_the_levy_density_gives_the_exponent(cls):
    model, s = cls.example(), 0.8

    def integrand(size, side):
        y = side * size
        return (np.expm1(s * y) - s * y) * np.exp(model.log_levy_density(side, size))

    total = sum(integrate.quad(integrand, 0, 8, (side,), points=[0.01, 0.5])[0] for side in (1, -1))
    mean, variance = model.moment_rates()
    assert total + mean * s == pytest.approx(model.exponent(s), rel=1e-6)
    assert variance == pytest.approx(-2 * model.exponent(1e-3j).real / 1e-6, rel=1e-5)


@pytest.mark.parametrize(
    "cls", [c for c in MODELS.classes() if offered(c.example(), IncrementDensity)]
)
def test_the_density_and_the_saddlepoint_follow_from_the_exponent(cls):
    model, h = cls.example(), 0.02
    mass = integrate.quad(lambda x: np.exp(model.log_density(x, 0.7) + 0.8 * x), -4, 4, points=[0])[
        0
    ]
    assert np.log(mass) == pytest.approx(0.7 * model.exponent(0.8), abs=1e-8)
    s = model.saddlepoint(0.3)
    values = model.exponent(s + h * np.arange(-2, 3))
    assert (values[3] - values[1]) / (2 * h) == pytest.approx(0.3, rel=1e-4)
    for order in (2, 3, 4):
        found = np.diff(values, order).mean() / h**order
        assert found == pytest.approx(model.exponent_derivative(s, order), rel=1e-3, abs=1e-7)


@pytest.mark.parametrize(
    ("model", "payoff", "quantity", "estimator", "bias"),
    [
        (VG, CALL, "price", jumps(1 / 4), -2.671865),
        (VG, CALL, "vega", jumps(1 / 4), -18.27613),
        (VG, CALL, "vega", jumps(1 / 128), -0.05663),
        (VG, CALL, "vega", jumps(1 / 2, "pw2", "normal", density=0.5), -11.25504),
        (VG, CALL, "vega", jumps(1 / 8, "lrm"), -1.75657),
        (NIG, CALL, "d/ddelta", jumps(1 / 16), -5.068529),
        (NIG, CALL, "d/ddelta", jumps(1 / 4, "pw2", density=0.2), -7.943351),
        (NIG, ASIAN, "d/ddelta", jumps(1 / 16), -3.020971),
        (NIG, ASIAN, "d/ddelta", jumps(1 / 8, "pw_lrm", "normal"), 0.12415),
        (VG, CALL, "vega", {"name": "lrm", "score": "saddlepoint"}, -10.7668),
        (
            VG,
            CALL,
            "d/dnu",
            {"name": "lrm", "score": "saddlepoint", "order": 2, "centered": True},
            -0.07592674,
        ),
        (
            NIG,
            CALL,
            "d/ddelta",
            {"name": "lrm", "score": "saddlepoint", "centered": True},
            0.2827173,
        ),
    ],
)
def test_exact_biases(model, payoff, quantity, estimator, bias):
    found = exact_bias(model=model, payoff=payoff, quantities=quantity, estimators=estimator)
    assert found == pytest.approx(bias, abs=2e-3)


def test_the_sign_of_the_negative_jumps_in_eq_38():
    """At strike 50 the printed sign gives a bias of 3.27 and more."""
    (s,) = summaries(
        payoff=CALL | {"strike": 50},
        estimators=jumps(1 / 4, "pw_lrm"),
        quantities="vega",
        samples=10**6,
    )
    assert near(s.mean, s.expectation.value)
    assert s.mean.error < 0.7


@pytest.mark.parametrize(
    ("model", "quantity", "correction", "order"),
    [
        (VG, "vega", "none", 2),
        (VG, "vega", "normal", 3),
        (NIG, "d/ddelta", "none", 1),
        (NIG, "d/ddelta", "normal", 2),
    ],
)
def test_the_bias_orders_of_propositions_5_3_and_5_5(model, quantity, correction, order):
    """Bias over ε^order stays bounded. One order less would double the ratio at each halving."""
    epsilons = 2.0 ** -np.arange(4, 8)
    biases = [
        exact_bias(model=model, quantities=quantity, estimators=jumps(e, "pw1", correction))
        for e in epsilons.tolist()
    ]
    ratios = np.abs(biases) / epsilons**order
    assert ratios[-1] < 1.25 * ratios[:-1].max()
    assert abs(biases[-1]) < abs(biases[0]) / 4


@pytest.mark.parametrize(("model", "quantity"), [(BS, "vega"), (NIG, "d/dbeta")])
def test_the_saddlepoint_score_is_exact_where_the_paper_says(model, quantity):
    estimator = {"name": "lrm", "score": "saddlepoint"}
    assert score_error(cell(model=model, estimators=estimator, quantities=quantity)) < 1e-9


def test_the_direct_score_has_less_variance_than_the_time_changed_one():
    estimator = {"name": "lrm", "score": ["density", "time_change"]}
    direct, changed = summaries(
        model=NIG, estimators=estimator, quantities="d/ddelta", samples=200_000
    )
    assert near(direct.sample_variance, 68.93116**2)
    assert near(changed.sample_variance, 185.7448**2)


def test_levy_ou_without_reversion_is_its_driver():
    ou, price = (
        NIG | {"name": "levy_ou", "driver": "nig", "kappa": 0, "steps": 5},
        quantity_named("price"),
    )
    del ou["mu"]
    assert reference(problem(ou, CALL), price).value == pytest.approx(11.359919, abs=1e-6)


def test_levy_ou_has_the_variance_of_eq_7():
    model = VG | {"name": "levy_ou", "kappa": 2, "steps": 4}
    loaded = problem(model, CALL)
    logs = np.log(block_of(loaded.model, 200_000, loaded.payoff).prices()[0])
    variance = (0.04 + 0.15**2) / 4 * sum(0.25**k for k in range(4))
    assert abs(logs.var() - variance) < 5 * stats.sem((logs - logs.mean()) ** 2)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"estimators": jumps(1 / 2, "pw2", "normal", density=0.6)},
            "negative variance; density must be below 0.501",
        ),
        (
            {"model": NIG, "estimators": jumps(1 / 4, "pw2", density=0.1011)},
            r"eq. \(32\) is singular",
        ),
        ({"model": NIG, "estimators": jumps(1e-6)}, "jumps per path, over the limit of 10,000"),
        ({"model": BS, "estimators": jumps(0.1)}, "Lévy density"),
        ({"model": NIG | {"beta": 28}}, "no martingale correction"),
        ({"model": VG | {"name": "levy_ou", "kappa": 20}}, "raise steps"),
        ({"model": VG | {"name": "levy_ou", "kappa": 1, "driver": "nig"}}, "does not take sigma"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(ConfigError, match=words):
        experiment(config(**changes))


def test_the_time_changed_score_at_t_equal_to_nu_comes_with_a_warning(write):
    estimator = {"name": "lrm", "score": "time_change"}
    assert "infinite variance" in cli("run", write(config(estimators=estimator))).stderr
    assert (
        "warning"
        not in cli(
            "run", write(config(estimators=estimator, model=VG | {"nu": 0.1}, samples=10**5))
        ).stderr
    )


def test_heavy_tails_are_seen_in_the_samples():
    (rare,) = summaries(model=BS, payoff=CALL | {"strike": 280}, samples=20_000)
    (usual,) = summaries(model=BS, samples=20_000)
    assert "cannot be trusted" in sample_warning(rare)
    assert sample_warning(usual) is None
