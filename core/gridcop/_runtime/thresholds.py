"""The sizes at which one algorithm gives way to another. No result depends on them."""

# Rows from which a column is first spread over buckets, rather than ranked in one run.
BUCKET_RANKING = 30_000

# Rows from which ranking or reading a column once repays loading a kernel from the cache.
WORTH_LOADING = 200_000

# Rows from which a column is too long for the processor's cache, and is ranked by a round trip.
ROUND_TRIP = 2_000_000

# Rows from which two columns with few distinct values are counted in a table, and not ranked.
CONTINGENCY_TABLE = 16_000

# Rows below which two arrays of floats are ranked and measured by a single kernel.
SINGLE_KERNEL = 16_000

# Rows from which the grid methods bin a column without ranking it.
SORT_FREE_BINNING = 16_000

# Rows from which one call is shared among threads. A thread's run of rows is at least twice this.
THREADED = 30_000

# Rows from which row numbers and counts need 64 bits.
WIDE_INDEX = 2**31

# Rows below which sums of products of rank scores are exact in float64 (n^3 / 3 < 2^53).
EXACT_MATMUL = 300_000

# Values of one chunked column that may be fetched at once; with more, a further pass thins them.
FETCHED_KEYS = 4_000_000
