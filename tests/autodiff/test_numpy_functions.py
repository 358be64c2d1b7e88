"""NumPy's functions on jets, against bumps of the same code on arrays."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import special

import greekbench as gb
from tests.helpers import SEED

jet = gb.jet
PAIRS = (("x", "x"), ("x", "y"), ("y", "y"))
#: Far enough from each other, and from the levels below, that no bump crosses a kink.
BASE = np.random.default_rng(SEED).permutation(np.arange(12) / 8 + 0.27).reshape(3, 4)
WEIGHTS = np.array([0.2, 0.3, 0.5])


def prices(x, y):
    return x * BASE**y


FUNCTIONS = {
    "maximum": lambda s: np.maximum(s, 1.0) * np.minimum(0.8, s[0]),
    "jet.maximum": lambda s: jet.maximum(s[0], s[1]) * jet.minimum(s[1], 0.8),
    "where": lambda s: np.where(s > 1, s * s, 0.5) + jet.where(s[0] <= s[1], 2.0, s[2]),
    "clip": lambda s: np.clip(s, 0.6, 1.2) + s.clip(0.7),
    "max": lambda s: np.max(s, axis=0) * s.min(axis=0) + np.max(s) + np.amin(s, 1, keepdims=True),
    "sum": lambda s: np.sum(s, axis=0) * np.mean(s, axis=0) + s.mean(0) + s.sum() / len(s),
    "prod": lambda s: np.prod(s, axis=0) + np.cumprod(s, axis=0) + np.cumsum(s, axis=0),
    "std": lambda s: np.std(np.diff(np.log(s), axis=0), axis=0, ddof=1) + s.var(axis=0),
    "running": lambda s: np.maximum.accumulate(s) - np.minimum.accumulate(s, axis=1),
    "reduce": lambda s: np.maximum.reduce(s) - np.minimum.reduce(s),
    "sort": lambda s: np.sort(s, axis=0)[1] + s[np.argmax(s, axis=0), np.arange(s.shape[1])],
    "weights": lambda s: WEIGHTS @ s + np.dot(WEIGHTS, s) * np.average(s, 0, WEIGHTS),
    "join": lambda s: np.concatenate([s[:1], np.stack([s[2], np.ones(4)])]) * np.vstack(list(s)),
    "smooth": lambda s: np.tanh(s) * np.sin(s) + np.cos(s) * np.arctan(s) + np.expm1(abs(s - 1)),
    "special": lambda s: special.expit(s) * special.erf(s) + np.square(np.negative(np.log1p(s))),
    "steps": lambda s: s * np.sign(s - 1) + np.heaviside(s - 1, 1) * np.polyval([1, 2, 3], s),
    "objects": lambda s: np.sum([s[0, 0], s[1, 1]]) * np.ones_like(s),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_jets_match_bumps(name):
    def f(x, y):
        return FUNCTIONS[name](prices(x, y))

    h = 1e-4
    found = f(jet.Jet(1.0, {("x",): 1.0}, PAIRS), jet.Jet(1.0, {("y",): 1.0}, PAIRS))
    expected = {
        (): f(1, 1),
        ("x",): (f(1 + h, 1) - f(1 - h, 1)) / (2 * h),
        ("y", "y"): (f(1, 1 + h) - 2 * f(1, 1) + f(1, 1 - h)) / h**2,
        ("x", "y"): (f(1 + h, 1 + h) - f(1 + h, 1 - h) - f(1 - h, 1 + h) + f(1 - h, 1 - h))
        / (4 * h * h),
    }
    for key, value in expected.items():
        assert np.allclose(jet.part_of(found, key), value, rtol=1e-4, atol=1e-5), key


def add_in_place(s):
    total = np.zeros(4)
    total += s[0]


@pytest.mark.parametrize(
    ("use", "words"),
    [
        (lambda s: np.median(s, axis=0), "median"),
        (np.arcsinh, "arcsinh"),
        (lambda s: np.max(s, axis=0, initial=0), "max with these arguments"),
        (lambda s: math.exp(s[0, 0]), "conversion to float"),
        (lambda s: np.asarray(s, dtype=float), "conversion to an array"),
        (lambda s: s.reshape(-1), ".reshape"),
        (add_in_place, "writing into an array"),
    ],
)
def test_what_a_jet_cannot_do_is_said_plainly(use, words):
    with pytest.raises((TypeError, AttributeError), match=f"{words}.* does not work on a jet"):
        use(prices(jet.Jet(1.0, {("x",): 1.0}), 1.0))


def test_jets_can_be_imported_and_work_under_scipys_array_api():
    code = """
from scipy import special
from greekbench.jet import Jet, part_of
import greekbench, greekbench.jet

assert greekbench.jet.Jet is Jet
for f in (special.ndtr, special.ndtri, special.gammaln, special.k1e, special.log1p):
    bumped = (f(0.4 + 1e-6) - f(0.4 - 1e-6)) / 2e-6
    assert abs(part_of(f(Jet(0.4, {("x",): 1.0})), ("x",)) - bumped) < 1e-6, f
"""
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | {"SCIPY_ARRAY_API": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
