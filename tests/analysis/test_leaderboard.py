"""Ranks and ties, and no rank without the data for it."""

import json

import pytest

from greekbench.analysis.leaderboard import leaderboards
from greekbench.experiment.figures import Figure
from greekbench.report.curves import panels_of
from tests.analysis.helpers import ASIAN_DIGITAL, DELTA, HESTON
from tests.helpers import (
    BS,
    DIGITAL,
    cli,
    config,
    results,
    summaries,
)


def test_the_leaderboard_ranks_and_marks_ties(write):
    estimators = ["lrm", "pathwise", {"name": "ipa", "label": "twin"}, "conditional"]
    (board,) = leaderboards(summaries(estimators=estimators, replications=200), timed=False)
    assert [(e.summary.cell.label, e.rank) for e in board[::3]] == [("conditional", 1), ("lrm", 4)]
    assert board[1].rank == board[2].rank == 2
    shown = cli("run", write(config(estimators=estimators, replications=5)), "--details").stdout
    assert "efficiency" in shown
    assert "Leaderboard" not in cli("run", write(config()), "--details").stdout


def board(**settings):
    (entries,) = leaderboards(summaries(**settings), timed=False)
    return {entry.summary.cell.label: entry for entry in entries}


def test_without_a_reference_a_biased_method_does_not_win_by_its_small_spread():
    smoothed = {"name": "df_ipa", "epsilon": [0.1, 1, 10, 100, 1000]}
    found = board(
        model=HESTON,
        payoff=ASIAN_DIGITAL,
        estimators=["conditional", "lrm", smoothed],
        samples=4000,
        replications=20,
    )
    assert found["conditional"].rank == 1 < found["df_ipa"].rank
    assert found["df_ipa"].summary.cell.estimator.epsilon <= 10


def test_with_nothing_to_measure_a_bias_against_there_is_no_rank(write):
    estimators = [{"name": "df_ipa", "epsilon": 1000}, "finite_difference"]
    settings = {"model": HESTON, "payoff": ASIAN_DIGITAL, "estimators": estimators}
    assert [entry.rank for entry in board(**settings).values()] == [None, None]
    assert "has no rank" in cli("run", write(config(**settings)), "--details").stdout


@pytest.mark.usefixtures("constant")
@pytest.mark.parametrize("replications", [1, 5])
def test_a_constant_that_is_two_percent_off_neither_wins_nor_passes(write, replications):
    settings = {"model": BS, "estimators": ["constant", "pathwise"], "samples": 100_000}
    settings["replications"] = replications
    found = board(**settings)
    assert found["pathwise"].rank == 1 < found["constant"].rank
    assert found["constant"].error.value == pytest.approx(0.02 * DELTA)
    done = cli("check", write(config(**settings)), "-j", 1, "--format", "json")
    failed = [f["subject"] for f in json.loads(done.stdout) if f["status"] == "fail"]
    assert (done.exit_code, [subject.split(",")[0] for subject in failed]) == (1, ["constant"])


def test_an_error_too_wild_for_a_t_test_does_not_share_the_first_rank():
    wild = {"name": "finite_difference", "step": 0.02}
    settings = {"payoff": DIGITAL, "quantities": "gamma", "replications": 5, "samples": 2000}
    found = board(model=BS, estimators=["conditional", wild], **settings)
    assert found["finite_difference"].rank == 2


def test_no_efficiency_is_a_ratio_to_rounding_error():
    found = summaries(model=BS, estimators=["conditional", "pathwise"], replications=5)
    (board,) = leaderboards(found)
    assert board[0].summary.is_exact
    assert [(entry.rank, entry.efficiency) for entry in board] == [(1, None), (2, None)]


def test_an_error_within_that_of_the_reference_is_unresolved(write):
    """The gamma of a call so deep in the money is about 1e-53, and its reference only a bound."""
    settings = {
        "model": BS,
        "payoff": {"name": "call", "strike": 1, "maturity": 1},
        "quantities": "gamma",
        "estimators": ["conditional", "likelihood_ratio"],
        "replications": 5,
    }
    right, noisy = summaries(**settings)
    assert (right.is_unresolved, noisy.is_unresolved) == (True, False)
    assert right.rmse.error == pytest.approx(right.reference.error, rel=1e-6, abs=0)
    assert cli("run", write(config(**settings))).stdout.count("unresolved") == 2
    panel = panels_of(Figure("samples"), results(**settings, samples=[100, 200]))[0]
    assert "(unresolved: conditional)" in panel.title
    assert [curve.label for curve in panel.curves] == ["likelihood_ratio"]
