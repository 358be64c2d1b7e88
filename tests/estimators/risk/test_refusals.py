"""What the risk estimators refuse, and how they say so."""

import pytest

from greekbench.experiment.reading.errors import ConfigError
from tests.estimators.risk.helpers import CVAR, Q90, QUADRATIC, RVAR, risk
from tests.helpers import cli, config, experiment


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"measure": Q90 | {"level": 1}}, "level must be less than 1"),
        ({"measure": Q90 | {"level": 0}}, "level must be greater than 0"),
        ({"measure": RVAR | {"upper": 0.9}}, "must be above level"),
        ({"model": QUADRATIC | {"covariance": [[1, 2], [2, 1]]}}, "not positive semi-definite"),
        ({"model": QUADRATIC | {"linear": [1]}}, "must have 2 elements"),
        ({"measure": Q90 | {"level": 0.9999}, "samples": 1000}, "M must be at least 100,000"),
        ({"quantities": "theta"}, "the parameter is d/dtheta"),
        (
            {"measure": CVAR, "quantities": "d2/dtheta2"},
            "quantile only. These can: finite_difference",
        ),
        ({"model": QUADRATIC, "estimators": "glr", "quantities": "d/dconstant"}, "no normal input"),
        ({"payoff": {"name": "call"}}, "not both"),
        ({"estimators": "pathwise"}, "unknown estimator"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(ConfigError, match=words):
        experiment(config(**risk(**changes)))


@pytest.mark.parametrize("flags", [[], ["--dry-run"]])
def test_a_sample_that_cannot_fit_is_refused_at_once(write, flags):
    done = cli("run", write(config(**risk(samples=10**12))), *flags)
    assert done.exit_code == 2
    assert "bytes a sample" in done.stderr
