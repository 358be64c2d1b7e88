"""Euler steps: their bias, their truncation and their derivatives."""

import numpy as np
import pytest

from greekbench.core.quantity import quantity_named
from greekbench.engine.source import Source
from greekbench.estimators.likelihood_ratio import LikelihoodRatio
from greekbench.estimators.pathwise import Pathwise
from tests.helpers import (
    BS,
    CALL,
    SEED,
    Z,
    near,
    problem,
    summaries,
)
from tests.models.helpers import Elastic, block_of
from tests.schemes.helpers import CIR


def test_eulers_bias_is_the_one_its_recursion_implies():
    model = BS | {"rate": 0.5, "scheme": "euler", "steps": 2}
    (s,) = summaries(
        model=model, payoff={"name": "asset_call", "strike": -1e9, "maturity": 1}, samples=50_000
    )
    assert near(s.mean, np.exp(-0.5) * 1.25**2)
    assert not near(s.mean, s.reference.value)


def test_any_diffusion_gets_path_derivatives_and_scores():
    block = block_of(Elastic(spot=90, rate=0.03, sigma=1, scheme="euler", steps=8), 100_000)
    quantities = [quantity_named(name) for name in ("delta", "vega", "theta")]
    pathwise, scored = (e.moments(block, quantities) for e in (Pathwise(), LikelihoodRatio()))
    for a, b in zip(pathwise, scored, strict=True):
        assert abs(a.mean - b.mean) < Z * (a.variance**0.5 + b.variance**0.5) / block.size**0.5
        assert abs(a.mean) > 4 * Z * (a.variance / block.size) ** 0.5


def test_cirs_euler_steps_are_fully_truncated():
    """Against the recursion written out, on the same normals."""
    built = problem(CIR | {"scheme": "euler"}, CALL | {"strike": 0.1, "maturity": 5})
    scheme = built.model.own_scheme(built.durations)
    draws, x = scheme.draw(Source(np.random.default_rng(SEED)), 500), 0.1
    for z in draws.normals:
        positive = np.maximum(x, 0)
        x = x + 0.1 * (0.1 - positive) * 0.05 + 0.5 * np.sqrt(positive * 0.05) * z
    assert (x < 0).any()
    assert scheme.prices(scheme.state(draws))[0] == pytest.approx(np.maximum(x, 0), abs=1e-7)
