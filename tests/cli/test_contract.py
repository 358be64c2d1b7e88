"""The `contract` command: what it tries and what it prints."""

import pytest

import greekbench as gb
from greekbench.analysis.contract import clauses
from greekbench.estimators.pathwise import Pathwise
from tests.analysis.contract.helpers import FEW, EulerOnly
from tests.contract_matrix import problem_of
from tests.helpers import BS, CALL, SEED, cli, config
from tests.processes import finish


def test_a_config_has_its_own_estimators_tried_and_its_warnings_printed(write):
    estimators = ["pathwise", "lrm", {"name": "conditional", "sampler": "sobol"}]
    digital = CALL | {"name": "digital_call", "strike": [90, 100]}
    path = write(config(model=BS, payoff=digital, estimators=estimators))
    done = cli("contract", path, "--jobs", 1)
    text = " ".join(done.stdout.split())
    assert done.exit_code == 0
    assert "4 agrees, 0 inconclusive, 2 warned, 0 refused, 0 broken" in text
    assert text.count("the payoff jumps") == 1
    assert "Tried 2 of 2 problems" in done.stderr


def test_a_class_is_tried_on_the_problems_of_a_config(write):
    path = write(config(model=BS | {"scheme": "euler", "steps": 2}, estimators=None))
    found = gb.check_contract(EulerOnly, seed=SEED, config=path)
    assert {c.problem.model.steps for c in found} == {2}
    assert {c.status for c in found if c.quantity.order < 2} == {"agrees"}


def test_a_repeated_error_is_printed_once(write):
    source = """
import greekbench as gb

@gb.register("failing")
class Failing(gb.Estimator):
    def sample(self, block, quantities):
        raise RuntimeError("no such luck")
"""
    path = write(config(model=BS, payoff=CALL | {"strike": [90, 100]}))
    done = finish("contract", write(source, "mine.py"), "--config", path, "--jobs", 2)
    text = " ".join(done.stdout.split())
    assert done.returncode == 1
    assert text.count("no such luck") == 1
    assert "and 27 more" in text


def test_an_error_in_saying_what_fits_is_a_broken_clause():
    class Presumptuous(Pathwise):
        def unfit(self, target, scheme):
            return None if target.problem.model.sigma else "it needs a volatility"

    (clause,) = clauses(problem_of("nig", "call"), [Presumptuous()], FEW, SEED, ["delta"])
    assert clause.status == "broken"
    assert "AttributeError" in clause.detail


def test_bad_input_is_explained(write):
    path = write(config(model=BS, payoff=None, measure={"name": "cvar", "level": 0.9}))
    with pytest.raises(gb.ConfigError, match="none of its problems can be used to try euler_only"):
        gb.check_contract(EulerOnly, config=path)
    with pytest.raises(gb.ConfigError, match="give a plug-in"):
        gb.check_contract(path, config=path)
    with pytest.raises(gb.ConfigError, match="not a registered"):
        gb.check_contract(int)
    assert cli("contract", "missing.yaml").exit_code == 2
