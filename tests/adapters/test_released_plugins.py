"""Plug-ins written against release 0.1.0 keep their effects. These tests pass on that release too."""

import json

import pytest

from tests.adapters import released_runs
from tests.adapters.released_runs import RECORD, RUNS, digests
from tests.processes import script

RELEASED = json.loads(RECORD.read_text(encoding="utf-8"))
EVERY_RUN = [(plugin, name) for plugin, runs in RUNS.items() for name in runs]


@pytest.fixture(scope="module")
def observed(tmp_path_factory):
    """Every run, made in a process of its own so that no name stays registered."""
    done = script(file=released_runs.__file__, cwd=tmp_path_factory.mktemp("released"))
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def runs_where(wanted):
    return pytest.mark.parametrize(
        ("plugin", "name"), [(p, name) for p, name in EVERY_RUN if wanted(RUNS[p][name])]
    )


def result(observed, plugin, name):
    seen = observed[plugin][name]
    assert "error" not in seen, f"{seen['kind']}: {seen['error']}"
    return seen


def test_the_plugins_are_as_they_were_written():
    assert digests() == RELEASED["digests"], "add a plug-in instead of changing one"


@runs_where(lambda run: run.refused)
def test_a_refusal_gives_its_reason(observed, plugin, name):
    seen = observed[plugin][name]
    assert RUNS[plugin][name].refused in seen.get("error", "it ran")
    # Memory is counted only when the config has been accepted.
    assert seen["kind"] == "ConfigError" or name == "kept_arrays"


@runs_where(lambda run: not run.refused)
def test_a_hook_has_its_effect(observed, plugin, name):
    run, seen = RUNS[plugin][name], result(observed, plugin, name)
    if run.warned:
        assert run.warned in "\n".join(seen["warnings"])
    elif run.warned == "":
        assert not seen["warnings"]
    if run.value is not None:
        assert seen["mean"] == pytest.approx(run.value, abs=5 * (seen["mean_se"] or 0) + 1e-12)
    if run.reference is not None:
        assert seen["reference"] == pytest.approx(run.reference, rel=1e-5)
    if run.exact_bias is not None:
        assert seen["exact_bias"] == pytest.approx(run.exact_bias, rel=5e-3)
    if run.audit:
        assert seen["audit"] == run.audit
    if run.like:
        assert seen["mean"] == pytest.approx(result(observed, plugin, run.like)["mean"], rel=1e-9)
    if run.unlike:
        assert seen["mean"] != pytest.approx(result(observed, plugin, run.unlike)["mean"], rel=1e-9)
    assert seen["facts"] == RELEASED["runs"][plugin][name].get("facts", {})


@runs_where(lambda run: not run.refused and run.same_digits)
def test_the_numbers_are_those_of_the_release(observed, plugin, name):
    seen, released = result(observed, plugin, name), RELEASED["runs"][plugin][name]
    assert seen["mean"] == pytest.approx(released["mean"], rel=1e-9)
    assert seen["mean_se"] == pytest.approx(released["mean_se"], rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(
    ("asked", "estimator", "delta"),
    [("payoff", "sure_of_delta", 0.75), ("measure", "tail_sure_of_delta", 1.8)],
)
def test_estimate_takes_an_estimator_only_where_it_declares_no_fixed_bias(
    observed, asked, estimator, delta
):
    (_, output, errors), (code, _, refusal) = observed["estimate"][asked]
    assert output, errors
    (row,) = json.loads(output)
    assert row["estimator"] == estimator
    assert row["value"] == pytest.approx(delta, abs=0.1)
    assert code == 2
    assert "no method gives it" in refusal


def test_list_makes_its_examples_as_the_plugins_say(observed):
    code, output, errors = observed["list"]
    assert code == 0, errors
    assert "bespoke" in output
    assert "exemplary" in output
