"""Checking a replacement with ``verify``, if the user asks for that."""

from __future__ import annotations

from collections.abc import Iterable

from qiskit.transpiler import TranspilerError

from ..ir.circuit import Circuit
from ..ir.to_qiskit import to_qiskit
from ..verification.verdict import Verification
from ..verification.verify import verify

_FLOATING_POINT = 1e-8
"""The error that an exact replacement may show."""


def check_replacement(old: Circuit, new: Circuit, clean: Iterable[int], name: str) -> Verification:
    """Compare two circuits on the inputs with the ``clean`` wires in zero; raise if they differ."""
    atol = _FLOATING_POINT + new.error_bound - old.error_bound
    result = verify(to_qiskit(old), to_qiskit(new), clean_qubits=list(clean), atol=atol)
    if result.status == "different":
        raise TranspilerError(f"{name} is wrong by {result.error:.2g}")
    return result
