"""Routers: each writes a circuit on a device's couplings, for one kind of structure."""
