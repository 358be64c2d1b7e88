"""`check` passes on right code, and fails on wrong code or a wrong verdict."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

from greekbench.analysis.published.outcome import Agreement, settle
from greekbench.analysis.published.sampling_law import Distance, _chi_z
from greekbench.autodiff import jet
from greekbench.engine.seeds import Seeds
from greekbench.estimators.base.block import Block
from greekbench.experiment.published.verdict import Verdict
from greekbench.models.base.levy import LevyModel
from greekbench.payoffs.parts.terms import Terms
from tests.helpers import BS, CALL, ROOT, SEED, cli, config, results


@pytest.fixture
def table3(write):
    """Table 3's first two columns, with every row and verdict."""
    text = (ROOT / "configs/vg_table3.yaml").read_text(encoding="utf-8")
    lines = [
        ",".join(line.split(",")[:2]) + "]" if "printed: [" in line else line
        for line in text.replace("[1e4, 1e5, 1e6]", "[1e4]").splitlines()
    ]
    return write("\n".join(lines))


def check(path, *flags):
    done = cli("check", path, "--jobs", 1, "--seed", SEED, "--format", "json", *flags)
    failed = [f for f in json.loads(done.stdout) if f["status"] == "fail"]
    assert done.exit_code == (1 if failed else 0)
    return failed


def test_table_3_passes(table3):
    assert check(table3, "--junit", "out/junit.xml") == []
    suite = ElementTree.parse("out/junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures"), suite.get("skipped")) == ("44", "0", "0")


def test_it_fails_without_the_discount_factor(table3, monkeypatch):
    payout = Terms.payout
    monkeypatch.setattr(Terms, "payout", lambda t, *step: payout(t._replace(discount=1.0), *step))
    failed = check(table3, "--junit", "junit.xml")
    assert {"DF-IPA", "IPA", "LRM"} == {
        f["subject"].split(", ")[1] for f in failed if f["test"] == "mean"
    }
    assert len(ElementTree.parse("junit.xml").findall(".//failure")) == len(failed)


def test_it_fails_without_the_derivative_of_the_martingale_correction(table3, monkeypatch):
    correction = LevyModel.martingale_correction
    monkeypatch.setattr(LevyModel, "martingale_correction", lambda m: jet.value_of(correction(m)))
    failed = [f["subject"] for f in check(table3) if f["test"] == "mean"]
    assert len(failed) == 8
    assert all(subject.endswith("vega") for subject in failed)


def test_it_fails_if_replications_share_their_draws(write, monkeypatch):
    streams = Seeds.streams
    monkeypatch.setattr(Seeds, "streams", lambda seeds, replication: streams(seeds, 0))
    assert "spread" in {f["test"] for f in check(write(config(replications=20)))}


def test_it_fails_if_the_variance_is_wrong_though_the_mean_is_right(table3, monkeypatch):
    draws = Block.draws

    def doubled(block):
        found = draws(block)
        array = found if isinstance(found, np.ndarray) else found.normals
        array[:, 1::2] = array[:, ::2]
        return found

    monkeypatch.setattr(Block, "draws", doubled)
    table3.write_text(table3.read_text().replace("replications: 100", "replications: 400"))
    assert "spread" in {f["test"] for f in check(table3)}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.0055,", "0.0075,", "recorded as reproduced, now not_reproduced"),
        ("0.0371,", "0.0055,", "recorded as explained, now reproduced"),
        ("nu: [1, 0.5]", "nu: [1]", "no cell"),
    ],
)
def test_it_fails_when_a_verdict_changes(table3, old, new, words):
    table3.write_text(table3.read_text().replace(old, new))
    failed = check(table3)
    assert failed
    assert all(words in f["detail"] for f in failed)


def test_a_recorded_verdict_near_the_threshold_stands_either_way():
    def tenable(described, departed=None):
        answers = [d and Agreement(d.agrees, d.possibilities()) for d in (described, departed)]
        return settle(*answers).tenable - {Verdict.INCONCLUSIVE}

    near, far = Distance(3.05, 2.9, 3.2), Distance(3.5, 3.3, 3.7)
    assert tenable(near) == {Verdict.REPRODUCED, Verdict.NOT_REPRODUCED}
    assert tenable(far) == {Verdict.NOT_REPRODUCED}
    assert tenable(far, Distance(0, 0, 0)) == {Verdict.EXPLAINED}


@pytest.mark.parametrize("bias", [0, 0.5, 20])
@pytest.mark.parametrize("z", [-3, 0, 3])
def test_the_score_of_a_printed_rmse_follows_the_noncentral_chi_square(bias, z):
    mean_square = stats.ncx2.ppf(stats.norm.cdf(z), 100, 100 * bias**2 + 1e-12) / 100
    assert _chi_z(mean_square, 100, bias**2, 1.0) == pytest.approx(z, abs=0.01)


def test_printed_numbers_are_not_compared_with_another_problem(table3):
    shown = cli("run", table3, "--set", "model.sigma=0.25", "--replications", 2).stdout
    assert "none of the cells" in " ".join(shown.split())
    assert "0.7731" not in shown


LRM, IPA = {"estimator": "lrm"}, {"estimator": "pathwise"}
ALONG = {"where": IPA, "value": "sd", "along": "samples"}


@pytest.mark.parametrize(
    ("claim", "true", "false"),
    [
        ({"where": LRM, "over": IPA, "value": "variance"}, {"at_least": 2}, {"at_most": 1}),
        (ALONG | {"of": "rate"}, {"at_least": -0.5, "at_most": -0.5}, {"at_least": -0.4}),
        (ALONG | {"of": "change"}, {"at_most": 0}, {"at_least": 0}),
        (ALONG | {"of": "minimum"}, {"at_least": 9000}, {"at_most": 9000}),
        ({"value": "bias"}, {"at_least": 0, "at_most": 0}, {"at_least": 0.2}),
    ],
)
def test_claims_can_fail(claim, true, false):
    claims = [claim | bounds | {"text": "x", "verdict": "reproduced"} for bounds in (true, false)]
    found = results(
        model=BS,
        estimators=["pathwise", "lrm"],
        samples=[1000, 4000, 16_000],
        replications=20,
        published={"source": "x", "claims": claims},
    )
    assert [j.verdict for j in found.judgements] == ["reproduced", "not_reproduced"]


@pytest.mark.parametrize(
    "changes",
    [
        {"payoff": CALL | {"name": "digital_call", "strike": 450}},
        {
            "payoff": CALL | {"name": "digital_call"},
            "estimators": {"name": "ipa", "sampler": "sobol"},
            "samples": 1024,
            "replications": 3,
        },
        {
            "estimators": {"name": "lrm", "score": "inversion", "sampler": "sobol"},
            "samples": 2**16,
            "replications": 20,
        },
    ],
)
def test_rare_events_ties_and_tables_raise_no_false_alarm(write, changes):
    assert check(write(config(model=BS, quantities="price", **changes))) == []
