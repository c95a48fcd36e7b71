"""The sizes past which gridcop refuses at once, rather than run out of memory or time."""

__all__ = [
    "MAX_BERNSTEIN_DEGREE",
    "MAX_PERMUTATIONS",
    "MAX_RESOLUTION",
    "MAX_SAMPLE",
    "MAX_SPILLED_CELLS",
]

#: Strips along one axis of a grid that is fitted or approximated.
MAX_RESOLUTION = 5_000
#: Degree of a Bernstein copula whose xi or tau is asked for.
MAX_BERNSTEIN_DEGREE = 5_000

#: Draws from a copula in one call.
MAX_SAMPLE = 1_000_000_000

#: Cells that one worksheet formula returns.
MAX_SPILLED_CELLS = 5_000_000

#: Permutations in one test.
MAX_PERMUTATIONS = 10_000_000
