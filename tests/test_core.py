"""Jets, moments and delta sequences, against direct calculation."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from greekbench.autodiff import bessel, jet
from greekbench.engine.moments import Moments
from greekbench.estimators.smoothing.delta_sequences import SEQUENCES
from tests.helpers import SEED

PAIRS = (("x", "x"), ("x", "y"), ("y", "y"))
COLUMN = np.array([[0.3], [0.9], [0.5]])


@pytest.mark.parametrize(
    "f",
    [
        lambda x, y: (x * y - 2 / x + (1 - y) / (x + y)) * -x,
        lambda x, y: x**y + 2.0**x + jet.total(COLUMN ** (x * y)),
        lambda x, y: np.exp(x * y) * np.log(x + y) / np.sqrt(y) + np.abs(y - x) ** 3,
        lambda x, y: (
            special.gammaln(x * y)
            + special.log1p(x) * jet.exprel(x - y) * jet.exprel(x - 0.69)
            + special.k1e(x * y)
        ),
        lambda x, y: jet.total(jet.decayed_total(COLUMN * x, np.exp(-COLUMN * y))),
        lambda x, y: jet.total(jet.decayed_total(COLUMN * x, np.exp(-COLUMN * y * 30))),
        lambda x, y: jet.total(np.exp(jet.stacked([x, COLUMN * y, x * y]))),
        lambda x, y: bessel.log_ive(x * y, x + y) + bessel.log_kve(x * y, x * x),
        lambda x, y: bessel.log_ive(90 * x, 70 * y) + 2 * bessel.log_kve(90 * x, 70 * y),
    ],
)
def test_jets_match_finite_differences(f):
    x, y, h = 0.7, 1.3, 1e-4
    found = f(jet.Jet(x, {("x",): 1.0}, PAIRS), jet.Jet(y, {("y",): 1.0}, PAIRS))
    expected = {
        (): f(x, y),
        ("x",): (f(x + h, y) - f(x - h, y)) / (2 * h),
        ("y",): (f(x, y + h) - f(x, y - h)) / (2 * h),
        ("x", "x"): (f(x + h, y) - 2 * f(x, y) + f(x - h, y)) / h**2,
        ("x", "y"): (f(x + h, y + h) - f(x + h, y - h) - f(x - h, y + h) + f(x - h, y - h))
        / (4 * h * h),
    }
    for key, value in expected.items():
        assert jet.part_of(found, key) == pytest.approx(value, rel=1e-4, abs=1e-6), key


def test_debyes_expansion_matches_scipy():
    z = np.geomspace(5, 5000, 7)
    assert bessel.log_ive(55.5, z) == pytest.approx(np.log(special.ive(55.5, z)), abs=1e-8)
    assert bessel.log_kve(55.5, z) == pytest.approx(np.log(special.kve(55.5, z)), abs=1e-8)


@pytest.mark.parametrize("offset", [0, 5, 1e9])
def test_moments_merge_stably(offset):
    samples = np.random.default_rng(SEED).exponential(size=10_000) + offset
    merged = Moments()
    for block in np.array_split(samples, 7):
        merged = merged.merged(Moments.of(block))
    assert merged.mean == pytest.approx(samples.mean(), rel=1e-13)
    assert merged.variance == pytest.approx(np.var(samples - offset, ddof=1), rel=1e-9)
    assert merged.kurtosis == pytest.approx(
        stats.kurtosis(samples - offset, fisher=False), rel=1e-8
    )


def test_replacing_samples_equals_starting_over():
    samples = np.random.default_rng(SEED).normal(size=100)
    changed = np.concatenate([samples[:10] ** 2, samples[10:]])
    replaced = Moments.of(samples).replaced(samples[:10], changed[:10])
    assert replaced == pytest.approx(Moments.of(changed))


PRINTED = {
    "normal": lambda x, e: np.exp(-x * x / (4 * e)) / (2 * np.sqrt(np.pi * e)),
    "lorentzian": lambda x, e: e / (np.pi * (x * x + e * e)),
    "fourier": lambda x, e: np.sin(x / e) / (np.pi * x),
    "trigonometric": lambda x, e: np.sin((1 / e + 0.5) * x) / (2 * np.pi * np.sin(x / 2)),
}


@pytest.mark.parametrize("epsilon", [0.3, 1 / 300])
@pytest.mark.parametrize("name", SEQUENCES)
def test_a_delta_sequence_is_the_printed_one_with_its_integral_and_slope(name, epsilon):
    sequence, x = SEQUENCES[name](epsilon), np.array([-2.9, -0.11, 0.004, 0.7])
    assert sequence.pdf(x) == pytest.approx(PRINTED[name](x, epsilon))
    areas = [integrate.quad(PRINTED[name], 0, end, (epsilon,), limit=2000)[0] for end in x]
    assert sequence.cdf(x) == pytest.approx(0.5 + np.array(areas), abs=1e-7)
    bumped = (sequence.pdf(x + 1e-7) - sequence.pdf(x - 1e-7)) / 2e-7
    assert sequence.slope(x) == pytest.approx(bumped, rel=1e-5, abs=1e-7)
