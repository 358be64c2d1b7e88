"""The losses and measures that the tests of risk share."""

from tests.helpers import config, experiment

TOY = {"name": "toy_sum", "theta": 1}
QUADRATIC = {
    "name": "quadratic_loss",
    "mean": [0.01, 0.03],
    "covariance": [[0.02, 0.01], [0.01, 0.02]],
    "constant": 0.3,
    "linear": [0.8, 1.5],
    "quadratic": [[1.2, 0.6], [0.6, 1.5]],
}
Q90 = {"name": "quantile", "level": 0.9}
RVAR = {"name": "rvar", "level": 0.9, "upper": 0.99}
CVAR = {"name": "cvar", "level": 0.95}


def risk(**changes):
    base = {"model": TOY, "measure": Q90, "quantities": "d/dtheta", "estimators": "delta_family"}
    return base | {"payoff": None, "samples": 100_000} | changes


def cell(**changes):
    (found,) = experiment(config(**risk(**changes))).cells
    return found
