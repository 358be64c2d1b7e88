"""Fixtures for the tests of the analysis."""

import pytest

from greekbench.estimators.base.estimator import ESTIMATORS
from tests.analysis.helpers import Constant


@pytest.fixture
def constant(monkeypatch):
    ESTIMATORS.by_name()
    monkeypatch.setattr(Constant, "name", "constant", raising=False)
    monkeypatch.setitem(ESTIMATORS._classes, "constant", Constant)
