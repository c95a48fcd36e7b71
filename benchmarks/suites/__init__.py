"""One module a suite. Each has `run(report, quick)` and is found by its name."""
