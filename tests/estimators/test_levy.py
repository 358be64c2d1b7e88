"""The scores and compound Poisson methods of Glasserman and Liu."""

import pytest

from greekbench.analysis.scores import score_error
from greekbench.analysis.warnings import sample_warning
from greekbench.experiment.reading.errors import ConfigError
from tests.helpers import BS, CALL, VG, cli, config, experiment, near, summaries
from tests.models.helpers import NIG, cell, jumps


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
