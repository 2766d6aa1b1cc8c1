"""How large an input may be. Each limit is checked before the memory is spent."""

import math
import os
from contextlib import suppress

MAX_BYTES = 64 << 20
MAX_BITS = 100_000
MAX_GATES = 5_000_000
MAX_REREAD_TOKENS = 1_500_000
"""What loops and calls may read again before a program's size is known: a few seconds' work."""
REREADS_A_TOKEN = 4
"""A long file may do more: this much for each token that it has."""
MAX_INTEGER_BITS = 4096
MAX_EXPRESSION_BYTES = 100_000
"""Of a named expression in the inputs, as it is stored. Each use of a name can double that."""
MAX_CONDITION_TERMS = 256
MAX_TABULATED_BITS = 10
"""Arithmetic on measured bits is worked out for each of their values."""
MAX_NESTING = 64
MAX_DEVICE_QUBITS = 10_000
BYTES_A_GATE = 1000
"""The least that compiling takes. Qiskit aborts the process when memory runs out."""

TOO_MANY_BITS = f"its registers exceed the limit of {MAX_BITS} bits"
TOO_MANY_GATES = f"it unrolls to more than the limit of {MAX_GATES} gates"


def memory() -> float:
    """Return the bytes that this process may use, as far as the system says."""
    limits = [math.inf]
    with suppress(ImportError, AttributeError, ValueError, OSError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    return min(limit for limit in limits if limit > 0)
