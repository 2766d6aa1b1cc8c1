"""Rewrites that rest on the values which wires hold. docs/logic.md describes them."""
