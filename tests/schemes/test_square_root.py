"""The square-root process without the Feller condition."""

import pytest

from greekbench.experiment.reading.errors import ConfigError
from tests.helpers import CALL, config, experiment, near, summaries

CIR = {"name": "cir", "spot": 0.04, "rate": 0.05, "kappa": 0.5, "mu": 0.04, "sigma": 0.5}
HESTON = {"name": "heston", "spot": 100, "rate": 0.05, "v0": 0.04, "kappa": 0.5, "theta": 0.04}
HESTON |= {"xi": 0.6, "rho": -0.7, "steps": 4}


@pytest.mark.parametrize(
    ("model", "strike", "estimators", "quantities"),
    [
        (CIR, 0.05, ["likelihood_ratio", "finite_difference"], ["price", "delta", "vega"]),
        (CIR | {"sigma": 0.23}, 0.05, ["pathwise", "likelihood_ratio"], ["delta", "vega", "theta"]),
        (HESTON, 100, ["pathwise", "likelihood_ratio"], ["price", "delta", "rho", "d/drho"]),
        (HESTON, 100, ["finite_difference"], ["vega"]),
    ],
)
def test_without_the_feller_condition_valid_methods_still_agree(
    model, strike, estimators, quantities
):
    payoff = CALL | {"strike": strike}
    for s in summaries(
        model=model, payoff=payoff, estimators=estimators, quantities=quantities, samples=10_000
    ):
        assert near(s.mean, s.expectation.value), (s.cell.label, s.cell.quantity)


@pytest.mark.parametrize(
    ("model", "estimator"),
    [(CIR, "pathwise"), (CIR | {"scheme": "euler"}, "likelihood_ratio"), (HESTON, "pathwise")],
)
def test_without_the_feller_condition_invalid_methods_say_so(model, estimator):
    with pytest.raises(ConfigError, match=r"Feller.*These can: finite_difference"):
        experiment(config(model=model, estimators=estimator, quantities="vega"))
