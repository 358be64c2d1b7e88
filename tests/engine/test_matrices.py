"""Sums that are computed together, and steps that are merged, have the bits that they have alone."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from greekbench.engine.compiled import instructions as code
from greekbench.engine.replay.program import Program
from greekbench.engine.replay.tape import Tape
from tests.engine.helpers import replayed


def values(tape, results, draws):
    program = Program(tape, results)
    found = program.values(np.array([row.ctypes.data for row in draws]), draws.shape[1])
    return found, set(program._integers[:, 0])


def agrees_alone(tape, results, draws):
    together, operations = values(tape, results, draws)
    for result, row in zip(results, together, strict=True):
        np.testing.assert_array_equal(row, values(tape, [result], draws)[0][0])
    return together, operations


@pytest.mark.parametrize("paths", [1, 16, 47, 1000])
@pytest.mark.parametrize("shape", [np.tril, np.triu, np.array])
@pytest.mark.parametrize("size", [11, 12, 13, 14])
def test_a_constant_matrix_times_the_draws(size, shape, paths):
    rng, tape = np.random.default_rng(size), Tape()
    matrix, draws = shape(rng.normal(size=(size, size))), rng.normal(size=(size, paths))
    z = [tape.draw(i / size) for i in range(size)]
    results = [tape.combination(zip(row, z, strict=True)) for row in matrix.tolist()]
    found, operations = agrees_alone(tape, results, draws)
    assert code.COMBINES in operations
    np.testing.assert_allclose(found, matrix @ draws, atol=1e-13)


def test_an_overflow_reaches_only_the_sums_that_read_it():
    tape, draws = Tape(), np.ones((8, 20))
    z = [tape.draw(0.0) for _ in range(8)]
    draws[7] = 1000
    x = [tape.apply(code.EXP, row) for row in z]
    results = [tape.combination((2.0, row) for row in x[:count]) for count in range(5, 9)]
    found, _ = agrees_alone(tape, results, draws)
    np.testing.assert_allclose(found[:, 0], [10 * np.e, 12 * np.e, 14 * np.e, np.inf])


def products(wanted, terms, paths):
    """The wanted entries of A·Bᵀ, for A and B that differ from path to path."""
    (rows, columns), tape = wanted.shape, Tape()
    draws = np.random.default_rng(0).normal(size=(rows + columns, terms, paths))
    z = [[tape.draw(0.0) for _ in range(terms)] for _ in draws]
    results = [
        tape.combination(zip(z[i], z[rows + j], strict=True)) for i, j in np.argwhere(wanted)
    ]
    found, operations = agrees_alone(tape, results, draws.reshape(-1, paths))
    expected = np.einsum("itp,jtp->ijp", draws[:rows], draws[rows:])
    np.testing.assert_allclose(found, expected[wanted], atol=1e-13)
    return operations


@pytest.mark.parametrize("paths", [1, 47, 700])
@pytest.mark.parametrize("shape", [np.tril, np.triu, np.array])
@pytest.mark.parametrize("size", [6, 7, 8])
def test_a_product_of_two_random_matrices(size, shape, paths):
    assert code.DOTS in products(shape(np.ones((size, size), dtype=bool)), 5, paths)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(1, 8), st.integers(1, 8), st.integers(3, 5), st.integers(0, 1000))
def test_any_entries_of_such_a_product(rows, columns, terms, seed):
    wanted = np.random.default_rng(seed).random((rows, columns)) < 0.8
    wanted[0, 0] = True
    products(wanted, terms, 33)


def test_a_sum_is_not_computed_before_its_factors():
    tape, draws = Tape(), np.random.default_rng(0).normal(size=(12, 40))
    z = [tape.draw(0.0) for _ in draws]
    results = []
    for row in range(3):
        left = [tape.apply(code.EXP, x) for x in z[3 * row : 3 * row + 3]]
        results += [tape.combination(zip(left, z[j : j + 3], strict=True)) for j in (7, 8, 9)]
    found, _ = agrees_alone(tape, results, draws)
    np.testing.assert_allclose(found[-1], (np.exp(draws[6:9]) * draws[9:]).sum(axis=0))


@pytest.mark.parametrize("compare", [np.less, np.less_equal, np.greater, np.greater_equal])
@pytest.mark.parametrize("level", [0.0, 0.1, -3e-310, 1e308, np.inf])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_shift_is_merged_into_a_comparison_exactly(compare, level, sign):
    x = np.array([level, np.nextafter(level, np.inf), np.nextafter(level, -np.inf), -level])
    x = np.concatenate([x, [np.inf, -np.inf, np.nan, -0.0]])

    def formula(x):
        return compare(x - level if sign > 0 else level - x, 0)

    with np.errstate(all="ignore"):
        np.testing.assert_array_equal(replayed(formula, x), formula(x))
