"""OpenQASM text to circuits, and back.

Qiskit reads version 2. Its two readers of version 3 each refuse much of the language, and the more
complete one takes milliseconds a line, so ``program.py`` interprets that version. Qiskit's exporter
of version 3 reorders bits and writes what its importer refuses, so ``export3.py`` writes it.
"""
