"""Qiskit's passes and plugins. They are adapters, and hold no algorithm."""
