"""Fewer T gates over a whole circuit, seen as rotations about Pauli strings."""
