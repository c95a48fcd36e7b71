"""Errors and warnings carry fields, from which each front end words them."""

import pickle
import re

import numpy as np
import pytest

import gridcop
from gridcop._frontend import Wording
from gridcop.errors import ConstantInputWarning

GAP, RAMP = [1.0, np.nan, 3.0, 4.0], [1, 2, 3, 4]
WITH_POSITIONS = [
    lambda: gridcop.xi(GAP, RAMP),
    lambda: gridcop.pairwise(np.column_stack([RAMP, GAP])),
    lambda: gridcop.pairwise(np.column_stack([RAMP, [1] * 4])),
    lambda: gridcop.pairwise([[1, None], [2, None], [None, 1], [None, 2]], nan_policy="omit"),
    lambda: gridcop.pairwise([[1, None], [2, None], [3, 1]], nan_policy="omit"),
    lambda: gridcop.xi(np.column_stack([RAMP, GAP]), RAMP, method="neighbor"),
    lambda: gridcop.conditional_xi(np.column_stack([RAMP, RAMP]), RAMP[:3], given=RAMP),
    lambda: gridcop.confidence_interval([np.nan, *range(30)], range(31)),
    lambda: gridcop.xi([1, "a", 3, 4], RAMP),
    lambda: gridcop.xi([1, object(), 3, 4], RAMP),
    lambda: gridcop.xi([1, np.datetime64("2024-01-31"), 3, 4], RAMP),
    lambda: gridcop.pairwise([[1, 2], [3]]),
    lambda: gridcop.pairwise([[1, 2], [3, "a"]]),
    lambda: gridcop.pairwise([[1, 2], [3, 1j]]),
    lambda: gridcop.pairwise([[1, [2, 3]], [3, [4, 5]]]),
    lambda: gridcop.xi([[1, "1 kg"], [2, "b"], [3, "c"], [4, "b"]], RAMP),
    lambda: gridcop.loss_table([["a", "b"], ["$1", 2], ["€2", 3], ["$5", 1]]),
    lambda: gridcop.loss_table([["a", "b"], ["1", 2], ["9" * 320, 3], ["5", 1]]),
    lambda: gridcop.Checkerboard([[1, 2], [3]]),
    lambda: gridcop.Checkerboard([[1, -1], [1, 1]]),
    lambda: gridcop.Checkerboard([[1, np.inf], [1, 1]]),
    lambda: gridcop.Checkerboard([[1, "a"], [1, 1]]),
    lambda: gridcop.Checkerboard([[3, 1], [1, 1]]),
    lambda: gridcop.Checkerboard([[0, 0], [1, 1]], balance=True),
    lambda: gridcop.Checkerboard([[1, 1], [0, 1]], balance=True),
    lambda: gridcop.Checkerboard([[1, 0, 0], [1, 0, 0], [1, 1, 1]], balance=True),
    lambda: gridcop.Shuffle([1, 2.5]),
    lambda: gridcop.Shuffle([1, 2], [1, -1]),
    lambda: gridcop.Shuffle([1, 2], None, [0, 2]),
    lambda: gridcop.Gaussian(0.5).cdf([0.5, 2], 0.5),
    lambda: gridcop.Gaussian(0.5).cdf([0.5, np.nan], 0.5),
]


class FromOne(Wording):
    counts_from = 1


def counted_from_one(text):
    position = r"(?<=\w)\[\d+(?:, \d+)*\]|\b(?:position|[Rr]ow|column) \d+\b"
    return re.sub(
        position, lambda found: re.sub(r"\d+", lambda n: str(int(n[0]) + 1), found[0]), text
    )


def raised(call):
    with pytest.raises((ValueError, TypeError, ConstantInputWarning)) as caught:
        call()
    return caught.value


@pytest.mark.parametrize("call", WITH_POSITIONS)
def test_every_position_in_a_message_is_a_field_and_survives_a_pickle(call):
    error = raised(call)
    assert Wording().of(error) == str(error)
    for said in (error, pickle.loads(pickle.dumps(error))):
        assert FromOne().of(said) == counted_from_one(str(error)) != str(error)


def test_the_reason_for_a_gap_counts_an_unlabelled_column_as_the_host_does():
    (gap,) = gridcop.loss_table(np.column_stack([RAMP, GAP]) * 1.5, blanks="missing").left_out
    assert (gap.reason, FromOne().of(gap.reason)) == ("no value in 1", "no value in 2")


def test_fields_name_the_option_and_its_value():
    assert raised(lambda: gridcop.xi(RAMP, RAMP, kappa=2)).fields == {"option": "kappa", "value": 2}
    fields = raised(lambda: gridcop.xi(RAMP, GAP)).fields
    assert (fields["name"], fields["count"], fields["position"]) == ("y", 1, 1)


@pytest.mark.parametrize("name", ["row 0", "$position", "${name} $$", "{x}"])
def test_a_column_name_is_never_reworded(name):
    said = FromOne().of(raised(lambda: gridcop.pairwise({"a": RAMP, name: GAP})))
    assert said.startswith(f"column {name!r} has 1 missing value (at position 2).")
