"""How work is run: threads, executors, progress bars, and the sizes that choose an algorithm."""
