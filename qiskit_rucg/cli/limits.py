"""How large an input may be. Each limit is checked before the memory is spent."""

import math
import os
from contextlib import suppress

MAX_BYTES = 64 << 20
MAX_BITS = 100_000
MAX_GATES = 5_000_000
MAX_IDLE_ROUNDS = 100_000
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
