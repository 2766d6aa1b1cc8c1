"""The entry-point plugins. Qiskit imports their modules to list them, so those stay light."""
