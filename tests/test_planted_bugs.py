"""`make faults` is too slow for every commit, so here its catalogue is only kept from going stale."""

import re

import pytest

from faults.catalogue import FAULTS
from tests.helpers import ROOT


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_each_bug_still_changes_one_line_and_has_its_detector(fault):
    source = (ROOT / "greekbench" / fault.file).read_text(encoding="utf-8")
    planted = fault.planted(source)
    compile(planted, fault.file, "exec")
    assert sum(a != b for a, b in zip(source.split("\n"), planted.split("\n"), strict=True)) == 1
    file = re.search(r"tests/\w+\.py", fault.detector)
    assert (ROOT / (file[0] if file else f"configs/{fault.detector.split()[-1]}.yaml")).exists()
