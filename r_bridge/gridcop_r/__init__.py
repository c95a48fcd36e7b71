"""gridcop in R: the R package, and the bridge from Python through rpy2."""
