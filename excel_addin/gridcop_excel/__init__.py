"""gridcop's worksheet formulas, for Excel and LibreOffice Calc. See `gridcop-excel --help`."""
