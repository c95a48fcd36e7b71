"""Clutter never changes a table's figure unseen, and an ordinary table never stops."""

import numpy as np
import pytest

import gridcop
from tables.simulated import READERS, STOP, clean_figures, cluttered, ordinary


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(4))
def test_a_cluttered_table_gives_the_clean_figure_or_a_stop(batch, tmp_path):
    found = []
    for seed in range(25):
        rng = np.random.default_rng([batch, seed])
        # The last two are longer than the rows that the rules look at together.
        frame = ordinary(rng, rows=(30, 60, 120) if seed < 23 else (600,))
        rows, clean = cluttered(rng, frame), clean_figures(frame)
        for read in READERS:
            figures = read(rows, tmp_path)
            assert figures in (clean, STOP), (seed, read.__name__)
            found.append(figures == clean)
    assert np.mean(found) > 1 / 2  # most of the others have two columns of labels


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(4))
def test_an_ordinary_table_passes_whole(batch):
    for seed in range(100):
        frame = ordinary(np.random.default_rng([batch, seed, 1]), rows=(15, 40, 120, 600, 3000))
        table = gridcop.loss_table(frame)
        assert (table.labels, table.left_out) == (tuple(frame), ()), seed
        assert np.array_equal(table.losses, frame)


@pytest.mark.parametrize("seed", range(40))
def test_flags_counts_zeros_and_sorted_tables_pass(seed):
    rng = np.random.default_rng(seed)
    n, d = rng.choice([30, 200, 3000]), rng.integers(2, 6)
    counts = rng.poisson(rng.lognormal(-0.5, 1, d), (n, d))
    amounts = rng.lognormal(5, size=(n, d)).round()
    by_size = amounts[np.argsort(amounts.sum(axis=1))]
    for values in (counts, counts > 0, np.sort(counts, axis=0), counts * amounts, by_size):
        assert np.array_equal(gridcop.loss_table(values).losses, values)
