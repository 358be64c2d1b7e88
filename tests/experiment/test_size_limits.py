"""Configs that are too large to run."""

import pytest

from greekbench.experiment.reading import document
from greekbench.experiment.reading.errors import ConfigError
from tests.helpers import BS, CALL, cli, config, experiment

BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 60))
WIDE = {"from": 0.1, "to": 0.2, "points": 9000}
PAST_THE_LIMITS = {
    "KiB": "#" * (document.MAX_BYTES + 1),
    "nested": "title: " + "[" * 50_000,
    "aliases expanded": BOMB,
    "20,000 cells": config(model=BS | {"sigma": WIDE, "rate": WIDE, "spot": WIDE}),
    "points must be": config(samples={"from": 2, "to": 9, "points": "1e12"}),
    "dates must be": config(payoff=CALL | {"dates": "1e9"}),
    "cells times replications": config(samples=list(range(2, 50)), replications="1e6"),
}


@pytest.mark.parametrize("words", PAST_THE_LIMITS)
def test_past_a_limit_the_config_is_refused(write, words):
    done = cli("run", write(PAST_THE_LIMITS[words]))
    assert done.exit_code == 2
    assert words in done.stderr


def test_cases_count_towards_the_grid():
    cases = [{"label": str(i)} for i in range(3)]
    with pytest.raises(ConfigError, match="20,000 cells"):
        experiment(config(samples={"from": 10, "to": 9009, "points": 9000}, cases=cases))
