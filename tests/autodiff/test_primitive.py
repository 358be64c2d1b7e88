"""Hand-written derivatives, and what a jet says to an operation that it does not have."""

import math

import numpy as np
import pytest

from greekbench.autodiff import jet
from greekbench.autodiff.derivatives import variable

PAIRS = (("a", "a"), ("a", "b"), ("b", "b"))
KEYS = [(), ("a",), ("b",), *PAIRS]
A, B = variable(np.array([0.3, 1.2]), "a", PAIRS), variable(0.7, "b", PAIRS)


def assert_same(x, y):
    for key in KEYS:
        assert jet.part_of(x, key) + np.zeros(2) == pytest.approx(jet.part_of(y, key) + np.zeros(2))


@jet.primitive
def power(x, *, n):
    yield x**n
    yield n * x ** (n - 1)
    yield n * (n - 1) * x ** (n - 2)


@jet.primitive
def growth(x, y):
    """x²·e^y, with its partial derivatives both as factors and as functions."""
    e = np.exp(y)
    yield x * x * e
    yield 2 * x * e, lambda dy: x * x * e * dy
    yield (2 * e, 2 * x * e), (lambda dy, dx: 2 * x * e * dx * dy, x * x * e)


def test_a_primitive_follows_the_chain_rule_to_second_order():
    x, y = A * B + np.sin(A), A / B
    assert_same(power(x, n=3), x * x * x)
    assert_same(growth(x, y), x * x * np.exp(y))
    assert_same(growth(2.0, y), 4 * np.exp(y))


def test_a_primitive_runs_only_as_far_as_is_needed():
    @jet.primitive
    def double(x):
        yield 2 * x
        yield 2.0

    assert double(3.0) == 6
    assert jet.part_of(double(variable(3.0, "a", ())), ("a",)) == 2
    with pytest.raises(TypeError, match="double yields no second derivative"):
        double(A)


def test_slips_in_a_primitive_are_named():
    with pytest.raises(TypeError, match="must yield"):
        jet.primitive(lambda x: x)(A)
    with pytest.raises(TypeError, match="by position"):
        power(A, n=B)


def test_the_extremes_over_dates_take_the_derivatives_of_their_dates():
    block = jet.stacked([A, A * A, B])
    assert_same(jet.highest(block), jet.maximum(jet.maximum(A, A * A), B))
    assert_same(jet.lowest(block), jet.minimum(jet.minimum(A, A * A), B))


@pytest.mark.parametrize(
    "operation",
    [np.arcsinh, np.median, math.exp, round, int, lambda x: x % 2, lambda x: 3 // x, lambda x: ~x],
)
def test_an_unsupported_operation_gets_a_plain_message(operation):
    with pytest.raises(TypeError, match="does not work on a jet"):
        operation(B)
