"""Every tolerance and size limit that more than one module relies on."""

ATOL = 1e-10
"""Largest deviation at which a matrix still counts as having a structure."""

ZERO = 1e-13
"""An angle below this is rounding noise, and its rotation is dropped."""

UNITARY_ATOL = 1e-8
"""Largest deviation from unitarity that an argument may have."""

MAX_TABLE_BITS = 20
"""Tables have at most ``2**MAX_TABLE_BITS`` entries."""

MAX_MATRIX_QUBITS = 10
"""Widest gate whose matrix is ever built from a circuit."""

MAX_PROJECTORS = 10
"""The most projectors in one term of a Hamiltonian: each doubles the parities of its term."""
