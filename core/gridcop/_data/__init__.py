"""What users pass, checked once and put in the form that the rest of gridcop takes.

The modules here turn any container into columns, and check options. `cells` finds the table in a
grid of cells, and `losses` decides which of a table's rows and columns are losses.

This file imports nothing, since `cells.numerals` must load where NumPy does not.
"""
