"""Resynthesis after routing, one window of a few coupled qubits at a time."""
