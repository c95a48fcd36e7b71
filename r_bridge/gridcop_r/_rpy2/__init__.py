"""R inside this process, through rpy2."""
