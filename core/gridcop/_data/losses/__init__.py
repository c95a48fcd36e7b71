"""Which rows and columns of a table are losses. Start at `reading`, which calls all the rest.

Any table becomes a `Source`, or out of core one for each chunk, held by `Parts`. One pass gives a
`Profile`, and the rules judge only that. `roles`, `related_columns` and `risks` choose the columns,
`amounts` checks what their values mean, and `row_times` and `long_tables` deal with time.
"""
