"""The numba kernels: clean arrays in, numbers out. They check nothing and are not public API."""
