"""Passes, the choice among candidates, and the entry-point plugins."""
