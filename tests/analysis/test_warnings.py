"""The warnings that only the samples can give."""

import pytest

from tests.helpers import BS, CALL, cli, config, rows


def test_run_warns_when_the_samples_miss_the_paths_that_matter(write):
    text = config(model=BS | {"sigma": 2}, payoff=CALL | {"maturity": 30}, quantities="price")
    assert "warning: config: pathwise (price)" in cli("run", write(text)).stderr


@pytest.mark.parametrize(
    "estimator",
    ["finite_difference", {"name": "df_ipa", "epsilon": 1e-9}, {"name": "mixed", "epsilon": 1e-4}],
)
def test_a_step_too_small_to_meet_the_jump_is_warned_of(write, estimator):
    """A barrier at time 0 leaves the default step no room, and the later dates' jumps go unseen."""
    payoff = CALL | {"times": [0, 0.5, 1], "barrier": 99.999, "knock": "down_and_out"}
    path = write(config(model=BS, payoff=payoff, estimators=estimator, samples=10_000))
    assert "hardly any path of a run" in cli("run", path, "--dry-run").stderr


@pytest.mark.parametrize("strike", [450, 1e6])
def test_an_estimate_of_no_informative_samples_is_flagged(write, strike):
    path = write(config(model=BS, payoff=CALL | {"strike": strike}, samples=100))
    done = cli("run", path)
    assert "no sample was informative" in done.stderr
    assert "(no data)" in done.stdout
    assert "(0)" not in done.stdout
    assert [rows(path)[0][key] for key in ("mean", "mean_se", "ci_low")] == [0, None, None]
