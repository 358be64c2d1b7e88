"""A formula gives the samples of the payoff that it spells out, and bad text a pointed error."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from greekbench.core.quantity import quantity_named
from greekbench.engine.inputs import Inputs
from greekbench.engine.seeds import rehearsal
from greekbench.estimators.base.block import Block
from greekbench.estimators.base.estimator import ESTIMATORS
from greekbench.estimators.base.method import objection_to
from greekbench.estimators.base.simulation import ByOwnScheme
from greekbench.experiment.grid.overrides import Override
from greekbench.experiment.reading.errors import ConfigError
from greekbench.problems.base import Goal
from greekbench.references.truth import truth
from greekbench.runner.engines import reasons_for_numpy
from tests.helpers import BS, CALL, config, experiment, near, problem, summaries, warning

MULTI = {"name": "multi_black_scholes", "spot": [100, 104], "sigma": [0.3, 0.2], "rate": 0.05}
MULTI |= {"correlation": 0.4}
OUT = {"barrier": 85, "knock": "down_and_out"}
TWINS = {
    "max(S[-1] - k, 0)": (BS, {}),
    "max(0, K - s[2])": (BS, {"name": "put"}),
    "S[-1] > k": (BS, {"name": "digital_call"}),
    "S[-1] * (S[-1] <= k)": (BS, {"name": "asset_put"}),
    "max(mean(S) - k, 0)": (BS, {"average": "arithmetic"}),
    "max((sum(S) + 190) / 5 - k, 0)": (BS, {"average": "arithmetic", "past_fixings": [90, 100]}),
    "exp(mean(log(S))) >= k": (BS, {"name": "digital_call", "average": "geometric"}),
    "max(S[-1] - k, 0) * (min(S) > 85)": (BS, OUT),
    "max(S[-1] - k, 0) * (min(S) >= 85) + 2 * (85 > min(S))": (BS, OUT | {"rebate": 2}),
    "max(S[-1] - k, 0) * (max(S) > 120)": (BS, {"barrier": 120, "knock": "up_and_in"}),
    "max(sum([2, -1] * S[-1]) - k, 0)": (MULTI, {"combine": "basket", "weights": [2, -1]}),
    "max(mean(min(S, axis=1)) - k, 0)": (MULTI, {"combine": "worst_of", "average": "arithmetic"}),
}
METHODS = [
    ("pathwise", {}),
    ("df_ipa", {"epsilon": 2.0}),
    ("df_ipa", {"epsilon": 0.5, "kernel": "lorentzian"}),
    ("kernel", {"epsilon": 2.0}),
    ("mixed", {"epsilon": 5.0}),
    ("likelihood_ratio", {}),
    ("finite_difference", {"step": 0.01}),
    ("glr", {}),
    ("lr_pathwise", {}),
]


def formula(pays, **more):
    return {
        "name": "formula",
        "maturity": 1,
        "dates": 3,
        "parameters": {"k": 101},
        "pays": pays,
    } | more


def samples(found, estimator, quantity):
    block = Block.on(ByOwnScheme().simulator(found, 500), Inputs(rehearsal(), 500))
    return estimator.sample(block, [quantity])[0]


@pytest.mark.parametrize("pays", TWINS)
def test_a_built_in_payoff_written_as_a_formula_gives_the_same_samples(pays):
    model, changes = TWINS[pays]
    theirs = problem(model, CALL | {"strike": 101, "dates": 3} | changes)
    ours, spot = problem(model, formula(pays)), "spot" if model is BS else "spot[0]"
    for name, options in METHODS:
        estimator = ESTIMATORS.by_name()[name](**options)
        for asked in ("price", f"d/d{spot}", f"d2/d{spot}2", "theta", "d/dstrike"):
            quantity, written = quantity_named(asked), quantity_named(asked.replace("strike", "k"))
            objections = [
                objection_to(estimator, Goal(*x, 10**5))
                for x in ((theirs, quantity), (ours, written))
            ]
            assert type(objections[0]) is type(objections[1]), (name, asked, objections)
            if type(objections[0]).__name__ != "Cannot":
                expected = samples(theirs, estimator, quantity)
                np.testing.assert_allclose(samples(ours, estimator, written), expected, 1e-9, 1e-9)


def digital(strike, time, name):
    """A digital's price or rho, if it is fixed at this time and paid at time 1."""
    d2 = (np.log(100 / strike) + (0.05 - 0.3**2 / 2) * time) / (0.3 * np.sqrt(time))
    chance = stats.norm.cdf(d2)
    rho = stats.norm.pdf(d2) * np.sqrt(time) / 0.3 - chance
    return np.exp(-0.05) * (chance if name == "price" else rho)


@pytest.mark.parametrize("engine", ["compiled", "numpy"])
@pytest.mark.parametrize("estimator", ["kernel", "df_ipa"])
@pytest.mark.parametrize(
    ("pays", "dates", "exact"),
    [
        ("(S[0] > 110) - (S[0] > 90)", 1, lambda q: digital(110, 1, q) - digital(90, 1, q)),
        ("-(S[0] > 90)", 1, lambda q: -digital(90, 1, q)),
        ("sum(S > 70)", 300, lambda q: digital(70, np.arange(1, 301) / 300, q).sum()),
    ],
)
def test_comparisons_can_be_subtracted_and_counted(pays, dates, exact, estimator, engine):
    found = summaries(
        model=BS,
        payoff=formula(pays, dates=dates, parameters={}),
        quantities=["price", "rho"],
        estimators={"name": estimator, "epsilon": 0.01},
        samples=5000,
        engine=engine,
    )
    for summary, name in zip(found, ["price", "rho"], strict=True):
        assert near(summary.mean, exact(name))
    if engine == "compiled":
        assert not any(reasons_for_numpy([summary.cell for summary in found]).values())


def test_a_forward_start_is_a_call_in_units_of_a_later_spot():
    later = problem(BS | {"spot": 1}, CALL | {"strike": 1.05, "maturity": 2 / 3})
    payoff = formula("max(S[-1] - k * S[0], 0)", parameters={"k": 1.05})
    found = summaries(model=BS, payoff=payoff, quantities=["price", "vega", "d/dk"], samples=2e4)
    for summary, name in zip(found, ["price", "vega", "d/dstrike"], strict=True):
        assert near(summary.mean, 100 * truth(later, quantity_named(name)).value)


def test_smoothing_reaches_the_kinks_of_a_cliquet():
    """Each leg is a call spread on one return, so it has no gamma in the spot but has a volga."""
    payoff = formula("sum(min(max(S[1:] / S[:-1] - 1, 0), cap))", parameters={"cap": 0.08})
    legs = [problem(BS | {"spot": 1}, CALL | {"strike": k, "maturity": 1 / 3}) for k in (1, 1.08)]
    low, high = (truth(leg, quantity_named("volga")).value for leg in legs)
    (found,) = summaries(
        model=BS, payoff=payoff, quantities="volga", estimators="df_ipa", samples=4e5
    )
    assert abs(found.centres[0] - 2 * np.exp(-0.05 * 2 / 3) * (low - high)) < 5 * found.mean.error
    assert found.mean.error < 0.2 * abs(low - high)


def test_time_0_is_settled_and_a_tie_there_is_refused():
    payoff = formula("max(max(S) - S[-1], 0) * (S[0] >= k)", dates=None, times=[0, 0.5, 1])
    payoff.pop("dates")
    (void,) = summaries(
        model=BS, payoff=payoff, quantities="price", estimators={"name": "df_ipa", "epsilon": 9}
    )
    assert void.mean.value == 0
    with pytest.raises(ConfigError, match="kink or a jump in spot"):
        experiment(config(model=BS, payoff=payoff | {"parameters": {"k": 100}}))


def test_parameters_are_swept_and_set_like_other_settings():
    text = config(
        model=BS, payoff=formula("max(S[-1] - strike, 0)", parameters={"strike": [90, 100]})
    )
    assert [cell.setting("payoff.strike") for cell in experiment(text).cells] == [90, 100]
    for path in ("payoff.strike", "payoff.parameters.strike"):
        (cell,) = experiment(text, [Override.from_assignment(f"{path}=95")]).cells
        assert cell.problem.parameters()["strike"] == 95


@pytest.mark.parametrize(
    ("pays", "place", "cause"),
    [
        ("max(S[-1] - k, 0", 4, "never closed"),
        ("max(S[-1] - q, 0)", 13, "unknown name 'q'"),
        ("S[3]", 3, "out of range"),
        ("S[0, 1]", 3, "one index"),
        ("S[k]", 3, "whole number"),
        ("S[2:1]", 3, "empty"),
        ("sum(S[1:] / S)", 10, "2 and 3"),
        ("S - k", 1, "3 numbers"),
        ("S[0]^2", 5, r"\*\*"),
        ("S[0] == k", 3, "<="),
        ("sin(S[0])", 1, "unknown function"),
        ("__import__('os').system('touch ran')", 1, "only"),
        ("S.__class__", 1, "only"),
        ("[x for x in S]", 1, "only"),
        ("max(S[-1] - 1,000, 0)", 14, "thousands"),
        ("S[0] # why", 6, "no meaning"),
        ("S[0] * 1e999", 8, "too large"),
        ("-" * 60 + "S[0]", 41, "40 deep"),
        ("S[0]" + " + 1" * 500, 2001, "2,000"),
    ],
)
def test_an_error_points_at_its_place(pays, place, cause):
    with pytest.raises(
        ConfigError, match=rf"config.yaml:\d+: .*character {place} of pays: .*{cause}"
    ):
        experiment(config(model=BS, payoff=formula(pays)))


def test_a_formula_that_is_undefined_on_some_paths_is_refused_and_a_pole_is_warned_of():
    with pytest.raises(ConfigError, match="character 1 of pays, log has no finite value"):
        experiment(config(model=BS, payoff=formula("log(S[-1] - k)"), estimators="df_ipa"))
    (cell,) = experiment(config(model=BS, payoff=formula("abs(S[-1] - k) / (S[-1] - k)"))).cells
    assert "divisor passes through 0" in warning(cell.estimator, cell.target)


@pytest.mark.parametrize("name", ["sigma", "dates", "max", "s"])
def test_a_parameter_may_not_take_a_name_that_is_in_use(name):
    with pytest.raises(ConfigError, match=name):
        experiment(config(model=BS, payoff=formula("S[0]", parameters={name: 1})))


WORDS = [
    *"Sk01()[],:+-*/<",
    "2.5",
    "9e99",
    "**",
    ">=",
    "axis=",
    "S[0]",
    "max(",
    "sum(",
    "log(",
    "sqrt(",
]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=7))
def test_any_text_is_a_payoff_or_a_config_error(words):
    try:
        loaded = experiment(config(model=BS, payoff=formula("S[1] * " + " ".join(words))))
    except ConfigError as error:
        message = str(error)
    else:
        message = f"config.yaml: {loaded.cells[0].problem.payoff.name}"
    assert message.startswith("config.yaml:")
    assert "Error" not in message
