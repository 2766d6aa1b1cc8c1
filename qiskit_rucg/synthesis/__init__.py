"""Patterns to circuits of standard gates. Nothing here knows a DAG."""
