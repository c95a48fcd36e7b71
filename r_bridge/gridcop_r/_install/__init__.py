"""Finding R, installing the R package, and choosing rpy2."""
