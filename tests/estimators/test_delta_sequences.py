"""The delta sequences, against their printed formulas."""

import numpy as np
import pytest
from scipy import integrate

from greekbench.estimators.smoothing.delta_sequences import SEQUENCES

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
