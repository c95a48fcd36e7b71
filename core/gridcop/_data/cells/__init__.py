"""From a grid of cells, of a file or a worksheet, to column names, rows of data and exact arrays.

`numerals` and `dates` read one cell, and `column_reader` one column of a `grid`. `data_rows`
chooses the rows, with the help of `header`, `row_labels` and `summary_rows`. `file_table` puts
these together for a file, and `ranges` for a worksheet.
"""
