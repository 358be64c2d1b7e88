"""The plug-ins in `examples`, each in a process of its own."""

import json

import pytest

from tests.helpers import ROOT, Z
from tests.processes import finish

EXAMPLES = ROOT / "examples"


@pytest.mark.slow
def test_the_example_estimator_is_short_keeps_the_contract_and_gains():
    assert len((EXAMPLES / "antithetic.py").read_text().splitlines()) <= 30
    assert finish("contract", EXAMPLES / "antithetic.py").returncode == 0
    flags = "--samples", 20_000, "--epsilon", 1, "--replications", 1, "--format", "json"
    done = finish(
        "run", EXAMPLES / "antithetic.yaml", "--plugin", EXAMPLES / "antithetic.py", *flags
    )
    antithetic, plain, _ = json.loads(done.stdout)
    assert abs(antithetic["bias"]) < Z * antithetic["mean_se"]
    assert antithetic["variance"] < plain["variance"] / 4


@pytest.mark.slow
def test_the_example_queue_keeps_the_contract_and_shows_what_common_numbers_gain():
    assert finish("contract", EXAMPLES / "queueing.py").returncode == 0
    done = finish(
        "run", EXAMPLES / "queueing.yaml", "--plugin", EXAMPLES / "queueing.py", "--format", "json"
    )
    common, independent = json.loads(done.stdout)
    assert abs(common["mean"] - independent["mean"]) < Z * (common["sd"] + independent["sd"])
    assert common["mean"] < -Z * common["sd"]
    assert independent["variance"] > 10 * common["variance"]
