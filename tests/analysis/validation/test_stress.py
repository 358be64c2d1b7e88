"""The suite `stress` has exact values, and they are right by other people's numbers."""

import csv
from functools import cache

import pytest

import greekbench as gb
from examples.validate_quantlib import pricer_of
from tests.helpers import ROOT


@cache
def references():
    return gb.validate("stress", lambda row: 0.0, out=None).table


@pytest.mark.slow
def test_every_row_has_an_exact_value_and_0_passes_none():
    found = references()
    assert found["case"].nunique() >= 100
    assert set(found["reference_kind"]) == {"exact"}
    right = iter(found["reference"])
    assert gb.validate("stress", lambda row: next(right), out=None), (
        "too rough for the default tolerance"
    )
    assert set(found["status"]) == {"fail"}


def test_benchops_values():
    """From von Sydow et al. (2015), second-hand."""
    ours = references().set_index(["case", "quantity"])["reference"]
    with (ROOT / "tests/data/benchop_2015.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            name = row["problem"].split()[0] + "c" * ("challenging" in row["problem"])
            name += " barrier" * ("barrier" in row["quantity"])
            quantity = "price" if "call" in row["quantity"] else row["quantity"]
            for spot, value in zip(row["spots"].split(), row["values"].split(), strict=True):
                assert ours[f"BENCHOP {name}, S {spot}", quantity] == pytest.approx(
                    float(value), rel=1e-6
                )


def test_quantlibs_closed_forms_agree_with_ours():
    found = gb.validate("stress", pricer_of("analytic"), out=None).table
    answered = found[found["status"] != "missing"]
    assert len(answered) > 250
    assert set(answered["status"]) == {"pass"}
