"""Layouts: the physical qubit on which each qubit of a circuit starts."""
