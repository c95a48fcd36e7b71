"""Reading CSV, TSV, xlsx and Parquet files as people save them, and writing files safely.

`reading.read_table` opens a file by what it holds. `text` and `xlsx` give a grid of cells, which
`_data.cells` turns into a table; `parquet` gives the same kind of table. Only the columns asked for
are converted.
"""
