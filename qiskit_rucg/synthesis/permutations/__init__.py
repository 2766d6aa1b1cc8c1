"""Permutations of the basis states, and matrices that move only a few."""
