"""The copula families, one to a file. Import them from `gridcop`; these paths are not API."""
