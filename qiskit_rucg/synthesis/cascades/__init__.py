"""Control cascades."""
