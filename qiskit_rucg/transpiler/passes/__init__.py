"""The transformation passes."""
