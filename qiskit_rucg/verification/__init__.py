"""Equivalence checks that share no mathematics with synthesis."""
