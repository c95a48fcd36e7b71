"""gridcop timed beside its peers: `python -m benchmarks [suite ...] [--quick]`."""
