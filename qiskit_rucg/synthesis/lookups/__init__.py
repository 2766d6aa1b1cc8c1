"""Lookup tables that trade spare qubits for T gates."""
