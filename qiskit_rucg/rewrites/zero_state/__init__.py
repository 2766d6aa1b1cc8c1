"""Rewrites that keep only the state that a circuit makes of all zeros, not its whole matrix."""
