"""The order statistics of a sample of losses."""

import numpy as np
import pytest

from greekbench.estimators.risk.base.losses import Losses
from tests.helpers import SEED


@pytest.mark.parametrize("span", [(0, 3), (49_990, 50_400), (99_000, 100_000)])
@pytest.mark.parametrize("shuffled", [True, False])
def test_selection_equals_sorting(span, shuffled):
    losses = np.random.default_rng(SEED).normal(size=100_000)
    losses[:: 100_000 // 16_384] += 0 if shuffled else 5  # misleads the subsample
    assert np.array_equal(
        Losses(lambda: {(): losses}, len(losses)).ordered(*span), np.sort(losses)[slice(*span)]
    )
