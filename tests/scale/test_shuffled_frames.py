import dask.dataframe as dd
import pandas as pd
import pytest

import gridcop


@pytest.fixture
def frames(rng):
    x = rng.normal(size=2000)
    frame = pd.DataFrame({"x": x, "y": x + rng.normal(size=2000), "k": rng.integers(50, size=2000)})
    return frame, dd.from_pandas(frame, npartitions=4).shuffle("k", ignore_index=True)


def test_arrays_cut_separately_from_a_shuffled_frame_are_refused(frames):
    frame, lazy = frames
    for x, y in [(lazy.x.values, lazy.y.values), (lazy.x, lazy.y.values), (lazy.x, frame.y.values)]:
        with pytest.raises(ValueError, match="same shuffle or join"):
            gridcop.xi(x, y)


def test_columns_that_share_their_shuffle_stay_paired(frames):
    frame, lazy = frames
    both = lazy[["x", "y"]].to_dask_array()
    assert gridcop.xi(both[:, 0], both[:, 1]) == gridcop.xi(frame.x, frame.y)
    assert gridcop.xi(lazy.x, lazy.y) == gridcop.xi(frame.x, frame.y)
