"""The rewrite that finds patterns, plans a construction for each, and writes the plan out."""
