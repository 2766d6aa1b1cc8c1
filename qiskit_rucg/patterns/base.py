"""The base of all patterns."""


class Pattern:
    """What a piece of circuit computes. ``synthesis/table.py`` lists each kind's circuits."""
