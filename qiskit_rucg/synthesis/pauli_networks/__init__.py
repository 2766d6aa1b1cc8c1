"""Pauli networks: Clifford gates that bring each of many Pauli strings onto one wire in turn."""
