"""Controlled subroutines, and SELECT: one subroutine for each address."""
