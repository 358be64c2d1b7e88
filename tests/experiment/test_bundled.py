"""The configs that come with the package."""

import pytest

from greekbench.experiment.load import load
from greekbench.experiment.reading.bundled import bundled_configs


@pytest.mark.parametrize("name", bundled_configs())
def test_every_printed_number_and_claim_of_a_bundled_config_has_its_cells(name):
    loaded = load(name)
    assert loaded.cells
    if loaded.published:
        assert all(printed.cell for printed in loaded.published.numbers)
        assert all(claim.cells for claim in loaded.published.claims)
