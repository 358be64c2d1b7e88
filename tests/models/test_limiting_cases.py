"""Models at and beside the limits of their parameters."""

import numpy as np
import pytest
from scipy import stats

from greekbench.core.quantity import quantity_named
from greekbench.experiment.reading.errors import ConfigError
from greekbench.references.prices.options import reference
from tests.helpers import BS, CALL, VG, config, experiment, near, problem, summaries

HESTON = {"name": "heston", "spot": 100, "rate": 0, "v0": 0.03, "kappa": 1.25, "theta": 0.01}
HESTON |= {"rho": -0.9, "steps": 16}
CIR = {"name": "cir", "spot": 100, "rate": 0.03, "kappa": 1, "mu": 110}
MERTON = BS | {"name": "merton", "intensity": 1, "jump_mean": -0.1, "jump_std": 0.2}
OUT_OF_THE_MONEY = CALL | {"strike": 120, "maturity": 2}


@pytest.mark.parametrize("xi", [0, 1e-9, 1e-6, 1e-5])
def test_hestons_derivatives_as_xi_vanishes(xi):
    found = summaries(
        model=HESTON | {"xi": xi},
        payoff=OUT_OF_THE_MONEY,
        quantities=["d/dxi", "d/dtheta"],
        samples=20_000,
    )
    for s, exact in zip(found, (-7.214, 91.565), strict=True):
        assert near(s.mean, exact)
        assert s.mean.error < abs(exact) / 10
        assert s.reference.value == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize("xi", [0.0049, 0.0051, 0.02])
def test_hestons_second_derivative_on_both_sides_of_the_change_of_formula(xi):
    (s,) = summaries(
        model=HESTON | {"xi": xi},
        payoff=OUT_OF_THE_MONEY,
        quantities="d2/dxi2",
        estimators="conditional",
        samples=20_000,
    )
    assert near(s.estimator_bias, 0)


@pytest.mark.parametrize(("xi", "step"), [(0, 0.05), (0, 0.6), (0.05, 0.05), (0.6, 0.6)])
def test_a_bump_may_cross_from_one_formula_to_another(xi, step):
    estimator = {
        "name": "finite_difference",
        "step": step,
        "scheme": "central" if xi else "forward",
    }
    (s,) = summaries(
        model=HESTON | {"xi": xi, "steps": 4},
        quantities="d/dxi",
        estimators=estimator,
        samples=8000,
    )
    assert near(s.mean, s.declared.value)


@pytest.mark.parametrize("rho", [-1, 1])
def test_perfect_correlation(rho):
    model = HESTON | {"xi": 0.15, "rho": rho}
    for s in summaries(
        model=model,
        quantities=["price", "delta", "vega"],
        estimators=["pathwise", "conditional"],
        samples=10_000,
    ):
        assert near(s.estimator_bias, 0), s.cell.quantity
    for estimator, quantity in (("conditional", "gamma"), ("lrm", "delta"), ("pathwise", "d/drho")):
        with pytest.raises(ConfigError, match=r"These can: .*finite_difference"):
            experiment(config(model=model, estimators=estimator, quantities=quantity))


@pytest.mark.parametrize(
    ("model", "forward", "slope"),
    [
        (BS, 100 * np.exp(0.05), np.exp(0.05)),
        (VG | {"theta": 0}, 100 * np.exp(0.05), np.exp(0.05)),
        (CIR, 110 - 10 * np.exp(-1), np.exp(-1)),
        (CIR | {"name": "ornstein_uhlenbeck"}, 110 - 10 * np.exp(-1), np.exp(-1)),
    ],
)
def test_without_volatility_the_price_is_that_of_the_one_path(model, forward, slope):
    discount = np.exp(-model["rate"])
    found = summaries(model=model | {"sigma": 0}, quantities=["price", "delta", "vega"])
    for s, exact in zip(found, (discount * (forward - 100), discount * slope, 0), strict=True):
        assert near(s.mean, exact)
        assert s.reference.value == pytest.approx(exact, abs=1e-8)
        assert not s.uninformative


@pytest.mark.parametrize("model", [MERTON, VG])
def test_pure_jumps(model):
    for s in summaries(
        model=model | {"sigma": 0},
        quantities=["price", "delta", "vega", "rho"],
        estimators=["pathwise", "conditional"],
        samples=20_000,
    ):
        assert near(s.bias, 0), s.cell.quantity
    with pytest.raises(ConfigError, match="no normal noise"):
        experiment(
            config(model=model | {"sigma": 0}, estimators={"name": "lrm", "score": "density"})
        )


def test_without_noise_on_the_strike_only_vega_exists_and_only_by_a_bump():
    model = BS | {"sigma": 0, "rate": 0}
    (s,) = summaries(model=model, quantities="vega", estimators="finite_difference")
    assert near(s.mean, 100 / np.sqrt(2 * np.pi))
    for estimator, quantity in (("pathwise", "vega"), ("finite_difference", "delta")):
        with pytest.raises(ConfigError, match="exactly on the payoff's kink"):
            experiment(config(model=model, estimators=estimator, quantities=quantity))


def test_without_noise_a_quantiles_vega_needs_a_bump():
    settings = {"model": BS | {"sigma": 0}, "payoff": None, "quantities": "vega"}
    settings["measure"] = {"name": "quantile", "level": 0.9}
    with pytest.raises(ConfigError, match="the losses tie"):
        experiment(config(**settings, estimators="delta_family"))
    (s,) = summaries(
        **settings, estimators={"name": "finite_difference", "scheme": "forward", "step": 1e-4}
    )
    assert near(s.mean, 100 * np.exp(0.05) * stats.norm.ppf(0.9))


@pytest.mark.parametrize("sigma", [1e-2, 3e-3])
def test_cirs_score_with_little_noise(sigma):
    payoff = CALL | {"strike": 106.3}
    for s in summaries(
        model=CIR | {"sigma": sigma},
        payoff=payoff,
        quantities=["vega", "d/dkappa"],
        estimators=["lrm", "pathwise"],
        samples=40_000,
    ):
        assert near(s.bias, 0), (s.cell.label, s.cell.quantity)


def test_variance_gamma_tends_to_black_scholes():
    (s,) = summaries(model=VG | {"nu": 1e-9}, quantities="theta", estimators="conditional")
    limit = reference(problem(BS | {"sigma": 0.2}, CALL), quantity_named("theta")).value
    assert abs(s.mean.value - limit) < 5 * s.mean.error + 1e-7 < 1e-4


def test_cirs_score_where_most_values_underflow():
    model = CIR | {"spot": 0.05, "kappa": 0.05, "mu": 0.02, "sigma": 1}
    payoff = {"name": "digital_put", "strike": 0.02, "maturity": 1}
    for s in summaries(
        model=model, payoff=payoff, quantities=["d/dmu", "vega"], estimators="lrm", samples=40_000
    ):
        assert near(s.bias, 0), s.cell.quantity
