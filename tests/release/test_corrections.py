"""A corrected case has changed, and in nothing but its xi."""

import pytest

from release import observing
from release.corrections import CORRECTED
from release.test_release import assert_holds, frozen

FOLDER = observing.HERE / "36cf032"
XI_NAMES = ("xi", "xi_reverse", "conditional_xi", "estimate", "gain", "0")  # "0": a driver


@pytest.mark.parametrize("key", CORRECTED)
def test_only_xi_has_changed(key):
    if "FILE" in key:
        then, now = (
            frozen(FOLDER, "commands", "outputs")[key],
            observing.command_output(key, FOLDER),
        )
    else:
        then = frozen(FOLDER, "python", "results")[key]
        now = observing.plain(eval(key, observing.variables(FOLDER)))
    assert 1e-6 < largest_change(now, then) < 0.1


def largest_change(now, then, name="xi"):
    """Among the values of xi. All else must hold."""
    if isinstance(then, dict):
        return max((largest_change(now[key], then[key], key) for key in then), default=0)
    if isinstance(then, list):
        return max((largest_change(*both, name) for both in zip(now, then, strict=True)), default=0)
    if name in XI_NAMES:
        return abs(now - then)
    if name != "method":
        assert_holds(now, then, name)
    return 0
