"""How large an input may be. Each limit is checked before the memory is spent."""

MAX_BYTES = 64 << 20
MAX_BITS = 100_000
MAX_GATES = 5_000_000
MAX_NESTING = 64
MAX_DEVICE_QUBITS = 10_000

TOO_MANY_BITS = f"its registers exceed the limit of {MAX_BITS} bits"
TOO_MANY_GATES = f"it unrolls to more than the limit of {MAX_GATES} gates"
