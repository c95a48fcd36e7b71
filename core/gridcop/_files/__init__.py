"""Reading CSV, TSV, xlsx and Parquet files as people save them, and writing files safely.

`opening.read_table` opens a file by what it holds. `text` and `xlsx` give a grid of cells, which
`_data.cells` turns into a table. `parquet` gives the same kind of table, with the help of `arrow`.
Only the columns that are asked for are converted.

This file imports nothing, since `writing` must load where NumPy does not.
"""
