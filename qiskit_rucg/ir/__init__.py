"""The circuit that rewrites take and yield, with its importer, its exporter and its gates."""
