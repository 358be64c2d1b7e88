"""Every model × payoff × estimator × quantity, against a value found without that estimator."""

import pytest

from greekbench.analysis.contract import clauses
from greekbench.estimators.base import ESTIMATORS
from greekbench.models.base import MODELS, Model
from greekbench.models.diffusion import Diffusion
from greekbench.payoffs.base import PAYOFFS
from greekbench.problems.pricing import Problem
from tests.helpers import SEED

MATURITY = 0.7
ASIAN = {"average": "arithmetic", "dates": 3}
PATHS = {
    "call at strike 50": ("call", {"strike": 50}),
    "arithmetic call": ("call", ASIAN),
    "arithmetic digital from time 0": (
        "digital_put",
        {"average": "arithmetic", "times": (0, 0.3, 0.6)},
    ),
    "geometric asset": ("asset_call", {"average": "geometric", "times": (0.25, 0.7)}),
    "down and out": ("call", {"dates": 2, "barrier": 80, "knock": "down_and_out"}),
    "up and in": ("digital_put", {"times": (0.25, 0.5), "barrier": 97, "knock": "up_and_in"}),
}
CONTRACTS = {name: (name, {}) for name in PAYOFFS.by_name()} | PATHS


def models():
    for cls in MODELS.classes():
        if not issubclass(cls, Model):
            continue
        yield pytest.param(cls.example(), id=cls.name)
        if issubclass(cls, Diffusion):
            euler = cls(**dict(cls.example()) | {"scheme": "euler", "steps": 24})
            yield pytest.param(euler, id=f"{cls.name} by Euler steps")


def estimators():
    settings = {
        "df_ipa": [
            {},
            {"epsilon": 0.4},
            {"epsilon": 0.1, "kernel": "lorentzian"},
            {"epsilon": 0.7, "kernel": "fourier"},
            {"epsilon": 0.25, "kernel": "trigonometric"},
        ],
        "kernel": [{"epsilon": 0.4}],
        "mixed": [{"epsilon": 12}],
        "finite_difference": [{}, {"scheme": "forward"}],
        "likelihood_ratio": [
            *({"score": score} for score in ("density", "time_change", "inversion")),
            {"centered": True},
            {"score": "saddlepoint"},
            {"score": "saddlepoint", "order": 2, "centered": True},
        ],
        "compound_poisson": [
            {"epsilon": 0.1, "method": "pw1"},
            {"epsilon": 0.1, "method": "pw2"},
            {"epsilon": 0.1, "method": "pw_lrm", "correction": "none"},
            {"epsilon": 0.1, "method": "lrm"},
        ],
    }
    return [cls(**s) for cls in ESTIMATORS.classes() for s in settings.get(cls.name, [{}])]


@pytest.mark.parametrize("contract", CONTRACTS)
@pytest.mark.parametrize("model", list(models()))
def test_estimators_agree_with_an_independent_value_or_refuse(model, contract):
    name, settings = CONTRACTS[contract]
    payoff = PAYOFFS.by_name()[name](**{"strike": 94, "maturity": MATURITY} | settings)
    found = list(clauses(Problem.of(model, payoff), estimators(), seed=SEED))
    broken = [c for c in found if c.status == "broken"]
    assert not broken, "\n".join(f"{c.estimator!r} {c.quantity.name}: {c.detail}" for c in broken)
    assert all(c.detail for c in found)
    assert any(c.status == "agrees" for c in found) or payoff.average == "geometric"
