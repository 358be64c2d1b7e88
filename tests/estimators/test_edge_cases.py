"""Dates at time 0, and derivatives that do not exist."""

import pytest

from greekbench.experiment.reading.errors import ConfigError
from tests.estimators.helpers import DIGITAL
from tests.helpers import BS, CALL, config, experiment, near, summaries


def test_a_score_cannot_move_a_fixing_at_time_zero():
    payoff = DIGITAL | {"average": "arithmetic", "times": [0, 0.25]}
    with pytest.raises(ConfigError, match="spot enters the payoff itself"):
        experiment(config(model=BS, payoff=payoff, estimators="lrm"))


@pytest.mark.parametrize("barrier", [99, 101])
@pytest.mark.parametrize("knock", ["down_and_out", "down_and_in"])
def test_a_barrier_at_time_zero_is_neither_smoothed_nor_stepped_over(barrier, knock):
    payoff = CALL | {"times": [0, 0.5, 1], "barrier": barrier, "knock": knock}
    estimators = ["finite_difference", {"name": "df_ipa", "epsilon": 0.3}]
    for s in summaries(model=BS, payoff=payoff, estimators=estimators, samples=50_000):
        assert near(s.bias, 0), s.cell.label


@pytest.mark.parametrize(
    ("dates", "quantity", "words"),
    [({"times": [0, 1]}, "delta", "jumps"), ({"dates": 4}, "d/dstrike", "kink")],
)
def test_a_derivative_that_does_not_exist_is_refused(dates, quantity, words):
    payoff = CALL | {"name": "digital_call", "barrier": 100, "knock": "down_and_out"} | dates
    with pytest.raises(ConfigError, match=words):
        experiment(config(model=BS, payoff=payoff, estimators="conditional", quantities=quantity))
