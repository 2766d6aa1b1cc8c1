"""The work behind the steps of ``steps.py``."""
