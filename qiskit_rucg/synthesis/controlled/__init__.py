"""Multi-controlled gates and counters."""
