"""OpenQASM text to circuits.

Qiskit reads version 2. Its two readers of version 3 each refuse much of the language, and the more
complete one takes milliseconds a line, so ``program.py`` interprets that version in one pass.
"""
