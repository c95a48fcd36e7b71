"""Shuffles of rows and of blocks. Their draws are fixed, so that a seed keeps its p-value."""

import numpy as np
import pytest

import gridcop
from gridcop._inference.resampling import block_of_rows, shuffled, shuffled_blocks


@pytest.mark.parametrize("n", [1, 2400, 2401, 4096, 4097, 65_537, 100_000])
def test_shuffles_and_the_draws_after_them_are_numpys(n):
    ours, numpys = (np.random.default_rng(n) for _ in range(2))
    values = np.arange(n, dtype=np.uint32)
    for words in (0, 1, 2, 3, 0, 1):  # an odd number leaves half a draw waiting
        np.testing.assert_array_equal(shuffled(values, ours), numpys.permutation(n))
        after = [
            rng.integers(2**32, size=words, dtype=np.uint32).tolist() for rng in (ours, numpys)
        ]
        assert after[0] == after[1]
    assert ours.random() == numpys.random()
    np.testing.assert_array_equal(values, np.arange(n))


@pytest.mark.parametrize("source", [np.random.MT19937, np.random.Philox])
def test_any_kind_of_generator_can_seed_long_shuffles(source, rng):
    x, y = rng.normal(size=(2, 5000))
    for function in (gridcop.independence_test, gridcop.confidence_interval):
        first, again = (function(x, y, rng=np.random.Generator(source(1))) for _ in range(2))
        assert first == again


@pytest.mark.parametrize(("n", "length"), [(20, 5), (103, 10), (50, 1), (7, 7)])
def test_shuffled_blocks_are_even_runs_in_random_order_from_a_random_row(n, length):
    rng, count = np.random.default_rng(0), n // length
    blocks = [range(k * n // count, (k + 1) * n // count) for k in rng.permutation(count)]
    expected = np.roll(np.concatenate(blocks), rng.integers(n))
    np.testing.assert_array_equal(shuffled_blocks(n, length, np.random.default_rng(0)), expected)


@pytest.mark.parametrize(("n", "length"), [(20, 5), (103, 10), (50, 1)])
def test_blocks_are_runs_of_successive_rows(n, length, rng):
    blocks = block_of_rows(n, length, rng)
    assert np.count_nonzero(blocks != np.roll(blocks, 1)) == len(set(blocks)) == n // length
