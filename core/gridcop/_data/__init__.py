"""What a table means: which of its cells are data, and which of those are losses."""
