"""The list of rewrites, and the selector that chooses among the circuits that they yield."""
