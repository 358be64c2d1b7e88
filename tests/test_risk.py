"""Quantile, CVaR and RVaR: references, estimators, intervals and refusals."""

import json

import numpy as np
import pytest
from scipy import special, stats

from greekbench.analysis.contract import clauses
from greekbench.core.quantity import quantity_named
from greekbench.core.run import Z_95
from greekbench.estimators.risk.base.estimator import RISK_ESTIMATORS
from greekbench.estimators.risk.base.losses import Losses
from greekbench.estimators.risk.delta_family import DeltaFamily
from greekbench.estimators.risk.orthogonal_series import basis_functions
from greekbench.experiment.reading.errors import ConfigError
from greekbench.measures.base import MEASURES
from greekbench.measures.quantile import Quantile
from greekbench.models.base.model import MODELS, Model
from greekbench.problems.risk import RiskProblem
from greekbench.references.truth import truth
from tests.helpers import BS, SEED, Z, cli, config, experiment, near, rows, summaries

TOY = {"name": "toy_sum", "theta": 1}
QUADRATIC = {
    "name": "quadratic_loss",
    "mean": [0.01, 0.03],
    "covariance": [[0.02, 0.01], [0.01, 0.02]],
    "constant": 0.3,
    "linear": [0.8, 1.5],
    "quadratic": [[1.2, 0.6], [0.6, 1.5]],
}
Q90 = {"name": "quantile", "level": 0.9}
RVAR = {"name": "rvar", "level": 0.9, "upper": 0.99}
CVAR = {"name": "cvar", "level": 0.95}


def risk(**changes):
    base = {"model": TOY, "measure": Q90, "quantities": "d/dtheta", "estimators": "delta_family"}
    return base | {"payoff": None, "samples": 100_000} | changes


def cell(**changes):
    (found,) = experiment(config(**risk(**changes))).cells
    return found


@pytest.mark.parametrize(
    ("model", "measure", "quantity", "value"),
    [
        (TOY, Q90, "value", 2.349963),
        (TOY, Q90, "d/dtheta", 0.887593),
        (TOY, Q90, "d2/dtheta2", 0.462112),
        (TOY, RVAR, "d/dtheta", 1.145827),
        (QUADRATIC, Q90 | {"level": 0.95}, "value", 1.023490),
        (QUADRATIC, CVAR, "value", 1.249681),
        (QUADRATIC, CVAR, "d/dmean[0]", 1.738936),
    ],
)
def test_the_papers_examples(model, measure, quantity, value):
    (s,) = summaries(**risk(model=model, measure=measure, quantities=quantity, samples=10**6))
    assert s.reference.value == pytest.approx(value, abs=1e-6)
    low, high = s.interval
    assert abs((low + high) / 2 - value) < Z * (high - low) / (2 * Z_95) < 0.25 * value


Z80 = stats.norm.ppf(0.8)
LOGNORMAL = 100 * np.exp(0.005 * 2 + 0.3 * 2**0.5 * Z80)
SCALED = {
    "name": "quadratic_loss",
    "mean": [0],
    "covariance": [[1]],
    "linear": [1.7],
    "quadratic": [[0]],
}
#: exp(θX) with θ = 0.6, as a price whose rate cancels the drift at that θ.
EXPONENTIAL = {"name": "black_scholes", "spot": 1, "rate": 0.18, "sigma": 0.6}


@pytest.mark.parametrize(
    ("model", "measure", "quantity", "value"),
    [
        (SCALED, {}, "d/dlinear[0]", Z80),
        (SCALED, {"name": "cvar"}, "d/dlinear[0]", stats.norm.pdf(Z80) / 0.2),
        (EXPONENTIAL, {}, "vega", (Z80 - 0.6) * np.exp(0.6 * Z80)),
        (EXPONENTIAL, {}, "volga", ((Z80 - 0.6) ** 2 - 1) * np.exp(0.6 * Z80)),
        (BS, {"horizon": 2}, "value", LOGNORMAL),
        (BS, {"horizon": 2}, "delta", LOGNORMAL / 100),
        (BS, {"horizon": 2}, "theta", -LOGNORMAL * (0.005 + 0.3 * Z80 / 8**0.5)),
    ],
)
def test_closed_forms(model, measure, quantity, value):
    measure = {"name": "quantile", "level": 0.8} | measure
    (s,) = summaries(
        **risk(model=model, measure=measure, quantities=quantity, replications=40, samples=50_000)
    )
    assert s.reference.value == pytest.approx(value, rel=1e-6)
    assert abs(s.bias.value) < (Z + 2) * s.bias.error + s.sd.value


def measures(model):
    horizon = {"horizon": 0.7} if isinstance(model, Model) else {}
    spans = {
        "quantile": {"level": 0.8},
        "cvar": {"level": 0.7},
        "rvar": {"level": 0.2, "upper": 0.6},
    }
    return [cls(**spans[cls.name], **horizon) for cls in MEASURES.classes()]


@pytest.mark.parametrize(
    "problem",
    [
        pytest.param(RiskProblem(model, measure), id=f"{model.name} {measure.name}")
        for model in (cls.example() for cls in MODELS.classes())
        for measure in measures(model)
    ],
)
def test_estimators_agree_with_an_independent_value_or_refuse(problem):
    estimators = [cls() for cls in RISK_ESTIMATORS.classes()]
    found = list(clauses(problem, estimators, seed=SEED))
    broken = [c for c in found if c.status == "broken"]
    assert not broken, "\n".join(f"{c.estimator!r} {c.quantity.name}: {c.detail}" for c in broken)
    assert any(c.status == "agrees" for c in found)


def covers(summary, trials):
    """Whether the coverage is within Z standard errors of 95%."""
    return abs(summary.coverage.value - 0.95) < Z * np.sqrt(0.95 * 0.05 / trials)


@pytest.mark.parametrize(
    ("model", "quantity", "estimator"),
    [
        (TOY, "d/dtheta", {"name": "delta_family", "epsilon": "1/800"}),
        (TOY, "d/dtheta", "delta_family"),
        (TOY, "d/dtheta", "glr"),
        (TOY, "value", "delta_family"),
        # Here all the error is the quantile's, so an interval that ignored it would cover little.
        (BS, "vega", {"name": "kernel", "epsilon": 0.1}),
        (BS, "vega", "orthogonal_series"),
    ],
)
def test_intervals_cover(model, quantity, estimator):
    measure = Q90 | {"level": [0.5, 0.9]}
    settings = risk(
        model=model,
        measure=measure,
        quantities=quantity,
        estimators=estimator,
        samples=20_000,
        replications=400,
    )
    assert all(covers(s, 400) for s in summaries(**settings))


@pytest.mark.parametrize("measure", [CVAR, RVAR])
def test_intervals_of_tail_means_cover(measure):
    estimators = ["delta_family", "order_statistic"]
    settings = risk(
        measure=measure,
        quantities=["value", "d/dtheta"],
        estimators=estimators,
        samples=20_000,
        replications=400,
    )
    assert all(covers(s, 400) for s in summaries(**settings))


@pytest.mark.parametrize(
    ("settings", "quantity", "mean"),
    [
        ({"epsilon": "1/800"}, "d/dtheta", 0.886529),
        (
            {"epsilon": "1/800", "quantile_epsilon": "1/800", "normalized": False},
            "d/dtheta",
            0.891353,
        ),
        ({"quantile_epsilon": "1/800", "normalized": False}, "value", 2.349963 + 0.010054),
    ],
)
def test_exact_limits_of_the_delta_family(settings, quantity, mean):
    c = cell(estimators={"name": "delta_family"} | settings, quantities=quantity, samples=10**6)
    assert c.estimator.expectation(c.target).value == pytest.approx(mean, abs=4e-5)


def test_the_default_quantile_shifts_with_the_loss_and_the_printed_one_does_not():
    losses = np.random.default_rng(SEED).normal(size=10_000)

    def shift(estimator):
        before, after = (
            estimator.estimate(
                Losses(lambda y=y: {(): y}, len(y)), Quantile(level=0.9), quantity_named("value")
            )
            for y in (losses, losses + 10)
        )
        return after.estimate - before.estimate

    assert shift(DeltaFamily()) == pytest.approx(10, abs=1e-10)
    assert shift(DeltaFamily(quantile_epsilon=1 / 800)) == pytest.approx(10, abs=1e-10)
    assert shift(DeltaFamily(quantile_epsilon=1 / 800, normalized=False)) == pytest.approx(
        9.773, abs=1e-3
    )


@pytest.mark.parametrize(
    ("kernel", "epsilon", "mean"),
    [
        ("lorentzian", 0.01, 0.887593 - 0.0067),
        ("fourier", 0.1, 0.887593),
        ("trigonometric", 0.1, 0.827602),
    ],
)
def test_the_other_sequences(kernel, epsilon, mean):
    estimator = {"name": "delta_family", "kernel": kernel, "epsilon": epsilon}
    (s,) = summaries(**risk(estimators=estimator, samples=10**6))
    assert near(s.mean, mean)
    assert ("aliasing" in (s.cell.estimator.warning(s.cell.target) or "")) == (
        kernel == "trigonometric"
    )


def test_the_bases_are_the_classical_functions():
    u, k = np.array([0.03, 0.6, 0.97]), 60
    classical = {
        "shifted_legendre": np.sqrt(2 * k + 1) * special.eval_legendre(k, 2 * u - 1),
        "legendre": np.sqrt(k + 0.5) * special.eval_legendre(k, u),
        "hermite": special.eval_hermite(k, u)
        * np.exp(-u * u / 2)
        / np.sqrt(2.0**k * special.factorial(k) * np.sqrt(np.pi)),
        "laguerre": special.eval_laguerre(k, u) * np.exp(-u / 2),
    }
    for basis, values in classical.items():
        found = [g for g, _ in zip(basis_functions(basis, u), range(20_001), strict=False)]
        assert found[k] == pytest.approx(values)
        assert np.abs(found[-1]).max() < 10


@pytest.mark.parametrize("span", [(0, 3), (49_990, 50_400), (99_000, 100_000)])
@pytest.mark.parametrize("shuffled", [True, False])
def test_selection_equals_sorting(span, shuffled):
    losses = np.random.default_rng(SEED).normal(size=100_000)
    losses[:: 100_000 // 16_384] += 0 if shuffled else 5  # misleads the subsample
    assert np.array_equal(
        Losses(lambda: {(): losses}, len(losses)).ordered(*span), np.sort(losses)[slice(*span)]
    )


def test_levels_share_their_sample_and_do_not_disturb_each_other(write):
    alone = rows(write(config(**risk(measure=Q90 | {"level": [0.9]}))))
    estimators = ["glr", "finite_difference", "delta_family"]
    text = config(
        **risk(
            measure=Q90 | {"level": [0.3, 0.9]},
            estimators=estimators,
            quantities=["value", "d/dtheta"],
        )
    )
    assert alone == rows(write(text), "--fresh", "--jobs", 2)[-1:]


def test_a_quadratic_loss_of_many_factors_with_a_singular_covariance():
    size = 12
    factor = np.random.default_rng(SEED).normal(size=(size, 3))
    model = QUADRATIC | {"mean": [0.1] * size, "linear": [1] * size}
    model |= {
        "covariance": (factor @ factor.T).tolist(),
        "quadratic": np.diag(np.linspace(-1, 1, size)).tolist(),
    }
    for s in summaries(**risk(model=model, measure=CVAR, quantities=["value", "d/dmean[11]"])):
        assert near(s.bias, 0)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"measure": Q90 | {"level": 1}}, "level must be less than 1"),
        ({"measure": Q90 | {"level": 0}}, "level must be greater than 0"),
        ({"measure": RVAR | {"upper": 0.9}}, "must be above level"),
        ({"model": QUADRATIC | {"covariance": [[1, 2], [2, 1]]}}, "not positive semi-definite"),
        ({"model": QUADRATIC | {"linear": [1]}}, "must have 2 elements"),
        ({"measure": Q90 | {"level": 0.9999}, "samples": 1000}, "M must be at least 100,000"),
        ({"quantities": "theta"}, "the parameter is d/dtheta"),
        (
            {"measure": CVAR, "quantities": "d2/dtheta2"},
            "quantile only. These can: finite_difference",
        ),
        ({"model": QUADRATIC, "estimators": "glr", "quantities": "d/dconstant"}, "no normal input"),
        ({"payoff": {"name": "call"}}, "not both"),
        ({"estimators": "pathwise"}, "unknown estimator"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(ConfigError, match=words):
        experiment(config(**risk(**changes)))


def test_an_empty_kernel_gives_a_message_and_no_nan(write):
    done = cli("run", write(config(**risk(epsilon=1e-14, samples=1000))), "--format", "json")
    assert done.exit_code == 1
    assert "too few samples near the quantile" in done.stderr
    assert json.loads(done.stdout)[0]["mean"] is None


@pytest.mark.parametrize("flags", [[], ["--dry-run"]])
def test_a_sample_that_cannot_fit_is_refused_at_once(write, flags):
    done = cli("run", write(config(**risk(samples=10**12))), *flags)
    assert done.exit_code == 2
    assert "bytes a sample" in done.stderr


def test_truth_serves_both_kinds_of_problem():
    c = cell(measure=Q90 | {"level": 0.5}, quantities="value")
    assert truth(c.problem, c.quantity).value == pytest.approx(0.5)
