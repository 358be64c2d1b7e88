"""The compiled generators: their raw streams, each variate's law, and their independence."""

import numpy as np
import pytest
from scipy import special, stats

from greekbench.engine.compiled.instructions import LANES
from greekbench.engine.compiled.library import kernels
from greekbench.engine.lanes import LaneSource
from greekbench.engine.seeds import Seeds
from greekbench.engine.variates.poisson import poisson_counts
from tests.helpers import BS, CALL, SEED, Z, problem

#: The chance of a false alarm in one test.
LEVEL = 1e-7


def source():
    return LaneSource(np.random.SeedSequence(SEED))


def numpy_lane(words):
    """NumPy's generator, started as it starts itself from three words."""
    bits = np.random.SFC64()
    state = {"state": np.array([*words, 1], dtype=np.uint64)}
    bits.state = bits.state | {"state": state}
    bits.random_raw(12)
    return bits


def test_each_lane_is_numpys_sfc64_bit_for_bit():
    ours = source()
    found = np.hstack([ours._filled(kernels().words, n, LANES).T for n in (1, 999, 24)])
    words = np.random.SeedSequence(SEED).generate_state(3 * LANES, np.uint64).reshape(LANES, 3)
    assert (found.view(np.uint64) == [numpy_lane(w).random_raw(1024) for w in words]).all()
    seeded_by_numpy = np.random.SFC64(np.random.SeedSequence(SEED))
    assert (found[0].view(np.uint64) == seeded_by_numpy.random_raw(1024)).all()


def test_a_uniform_is_the_midpoint_of_the_cell_that_its_top_bits_name():
    words = source()._filled(kernels().words, 1, 4096).view(np.uint64)
    assert (source().uniforms(1, 4096) == ((words >> 12) + 0.5) / 2**52).all()


def one_row(method, shape):
    return lambda source, n: getattr(source, method)(np.array([[shape]]), n)


LAWS = {
    "uniform": (lambda source, n: source.uniforms(1, n), stats.uniform()),
    "normal": (lambda source, n: source.normals(1, n), stats.norm()),
    **{
        f"gamma {k}": (one_row("gammas", k), stats.gamma(k))
        for k in (0.03, 0.37, 0.999, 1.0, 1.001, 2.0, 2.7, 40.0, 1e6)
    },
    **{
        f"inverse Gaussian {k}": (one_row("inverse_gaussians", k), stats.invgauss(1 / k, scale=k))
        for k in (0.002, 0.4, 7.0, 300.0)
    },
}


@pytest.mark.parametrize("name", LAWS)
def test_a_variate_has_its_law_down_to_tails_of_one_in_a_million(name):
    draw, law = LAWS[name]
    tails = np.concatenate([np.geomspace(1e-6, 0.02, 10), np.linspace(0.05, 0.45, 9)])
    edges = np.concatenate([law.ppf(tails), law.isf(tails[::-1])])
    ours, below, n = source(), np.zeros(len(edges)), 16 * 2**20
    for _ in range(16):
        below += np.searchsorted(np.sort(draw(ours, 2**20)[0]), edges)
    counts = np.diff(below, prepend=0, append=n)
    chances = np.diff(law.cdf(edges), prepend=0, append=1)
    assert stats.binom.cdf(counts, n, chances).min() > LEVEL / len(counts)
    assert stats.binom.sf(counts - 1, n, chances).min() > LEVEL / len(counts)
    assert stats.chisquare(counts, n * chances).pvalue > LEVEL


def test_normals_follow_box_and_mullers_formula_at_the_farthest_uniforms():
    """A lane's next word is a + b + counter, so its state can be set to give any uniform."""
    ours = source()
    words = np.uint64(1) << np.arange(11, 11 + 3 * LANES, 3, dtype=np.uint64)
    ours._state[0] = words - ours._state[1] - ours._state[3]
    radii = np.hypot(*ours.normals(2, LANES))
    assert radii == pytest.approx(np.sqrt(-2 * np.log(((words >> 12) + 0.5) / 2**52)), rel=2e-15)
    assert radii[0] > 8.5


@pytest.mark.parametrize("mean", [0.001, 1.3, 400.0])
def test_poisson_counts_have_their_law_in_both_tails(mean):
    law, n = stats.poisson(mean), 2**22
    counts = poisson_counts(mean, source().uniforms(1, n)[0])
    for k in np.unique(law.ppf([1e-5, 1e-3, 0.1, 0.5, 0.9, 0.999, 0.99999])):
        assert stats.binomtest(int((counts <= k).sum()), n, law.cdf(k)).pvalue > LEVEL


def assert_independent(rows):
    """No two rows are correlated, in their ranks' normal scores or in the squares of those."""
    n, pairs = rows.shape[1], np.triu_indices(len(rows), 1)
    for x in (rows, rows * rows):
        largest = np.abs(np.corrcoef(x)[pairs]).max() * np.sqrt(n)
        assert largest < -special.ndtri(LEVEL / len(pairs[0]))


@pytest.mark.parametrize(
    "name", ["uniform", "normal", "gamma 0.37", "gamma 2.7", "inverse Gaussian 7.0"]
)
def test_lanes_and_their_next_three_draws_are_independent(name):
    draw, law = LAWS[name]
    assert_independent(special.ndtri(law.cdf(draw(source(), 2**20))).reshape(-1, 4 * LANES).T)


def test_replications_chunks_seeds_and_names_have_independent_streams():
    call = problem(BS, CALL)
    streams = [
        Seeds(seed, call, 1000).streams(replication, chunk=chunk)(name)
        for seed in (SEED, SEED + 1)
        for replication in range(6)
        for chunk in range(3)
        for name in ("model", "other")
    ]
    assert_independent(np.vstack([stream.normals(1, 2**15) for stream in streams]))


def test_first_draws_are_uniform_over_replications():
    seeds = Seeds(SEED, problem(BS, CALL), 1000)
    first = np.vstack([seeds.streams(r)("model").uniforms(1, LANES) for r in range(2000)])
    assert stats.kstest(first.ravel(), "uniform").pvalue > LEVEL
    assert abs(np.corrcoef(first[1:].ravel(), first[:-1].ravel())[0, 1]) < Z / first.size**0.5


def test_rows_of_several_shapes_each_keep_their_own():
    shapes = np.array([[0.5], [0.5], [9.0], [1.0], [0.5]])
    found = source().gammas(shapes, 100_003)
    assert (np.abs(found.mean(axis=1) - shapes[:, 0]) < Z * np.sqrt(shapes[:, 0] / 1e5)).all()


@pytest.mark.parametrize("shape", [0.0, -1.0, np.nan, np.inf])
def test_a_shape_with_no_law_raises_and_does_not_hang(shape):
    with pytest.raises(ValueError, match="positive and finite"):
        source().gammas(np.array([[shape]]), 10)
