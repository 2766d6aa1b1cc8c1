"""Diagonals, QFTs and the parity networks that they run on."""
