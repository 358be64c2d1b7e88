"""Running moments, against direct calculation."""

import numpy as np
import pytest
from scipy import stats

from greekbench.engine.moments import Moments
from tests.helpers import SEED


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
