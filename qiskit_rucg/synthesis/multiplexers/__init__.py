"""Multiplexers, and the plain unitaries inside them."""
