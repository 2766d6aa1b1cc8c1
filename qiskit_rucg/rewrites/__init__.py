"""The rewrites. Each takes a circuit and yields equal circuits that may be cheaper."""
