"""The sizes past which gridcop refuses at once, rather than run out of memory or time."""

#: Bytes in a CSV, TSV or xlsx file. Parquet has no such limit.
MAX_FILE_BYTES = 4_000_000_000
#: Bytes in an xlsx file once it is unpacked.
MAX_WORKBOOK_BYTES = 4_000_000_000
#: Columns in a file of any format.
MAX_FILE_COLUMNS = 100_000
#: Columns in one pairwise matrix.
MAX_PAIRWISE_COLUMNS = 20_000

#: Strips along one axis of a grid that is fitted or approximated.
MAX_RESOLUTION = 5_000
#: Degree of a Bernstein copula whose xi or tau is asked for.
MAX_BERNSTEIN_DEGREE = 5_000

#: Draws from a copula in one call.
MAX_SAMPLE = 1_000_000_000
#: Values, rows times columns, in the draws or scenarios of one call.
MAX_SCENARIO_VALUES = 2_000_000_000
#: Draws that a stress test may try, in search of the scenarios that meet it.
MAX_STRESS_TRIES = 1_000_000_000

#: Rows that are summed into one scenario of a horizon.
MAX_HORIZON = 100_000
#: Rows of a table of losses whose dates are read. Those of returns and prices always are.
MAX_DATED_ROWS = 100_000

#: Values, periods times risks, in a table that is summed by period.
MAX_PERIOD_VALUES = 200_000_000

#: Columns of a copula of any dimension.
MAX_JOINT_COLUMNS = 2_000
#: Rows of a table that such a copula is fitted to.
MAX_JOINT_ROWS = 10_000_000

#: Cells that one worksheet formula returns.
MAX_SPILLED_CELLS = 5_000_000

#: Permutations in one test.
MAX_PERMUTATIONS = 10_000_000
#: Rows, columns and their product, of a table on which a fit is tested.
MAX_GOODNESS_ROWS, MAX_GOODNESS_COLUMNS, MAX_GOODNESS_VALUES = 50_000, 50, 200_000
#: Replicates in one test of fit.
MAX_REPLICATES = 100_000


__all__ = [name for name in dir() if not name.startswith("_")]
