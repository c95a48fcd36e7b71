"""Setting up both routes: finding R, installing the R package, and choosing rpy2."""
