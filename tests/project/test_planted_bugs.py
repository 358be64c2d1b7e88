"""`make faults` is too slow for every commit, so here its catalogue is only kept from going stale."""

import re
import shlex

import pytest

from faults.catalogue import FAULTS
from tests.contract_matrix import ASSETS, CONTRACTS
from tests.helpers import ROOT


def is_real(detector):
    """Whether the detector's config, or its file and its test, exist. Nothing is collected."""
    program, target, *rest = shlex.split(detector)
    if program == "greekbench":
        return (ROOT / f"configs/{rest[-1]}.yaml").exists()
    file, _, node = target.partition("::")
    names = re.findall(r"^def (test_\w+)", (ROOT / file).read_text(encoding="utf-8"), re.MULTILINE)
    if node:
        name, model, payoff = re.fullmatch(r"(\w+)\[(\w+)-(\w+)\]", node).groups()
        return name in names and model in ASSETS and payoff in CONTRACTS
    # Words after an "and" pick among a test's parameters, whose ids are not in the text.
    keyword = rest[-1].split(" and ")[0]
    return any(keyword in name for name in names)


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_each_bug_still_changes_one_line_and_has_its_detector(fault):
    source = (ROOT / "greekbench" / fault.file).read_text(encoding="utf-8")
    planted = fault.planted(source)
    compile(planted, fault.file, "exec")
    assert sum(a != b for a, b in zip(source.split("\n"), planted.split("\n"), strict=True)) == 1
    assert is_real(fault.detector), fault.detector
