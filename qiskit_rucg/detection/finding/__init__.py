"""Patterns among many operations."""
