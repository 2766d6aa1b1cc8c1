"""What Qiskit's OpenQASM exporters are given in place of one of the package's gates."""

from __future__ import annotations

from qiskit import transpile
from qiskit.circuit import Gate

_IN_BOTH_VERSIONS = ["cx", "h", "p", "rx", "ry", "rz", "u", "x"]


def exportable(gate: Gate) -> Gate:
    """Return an equal gate that is defined by standard gates alone.

    The exporters refuse annotated operations, and pair a gate's parameters with those of its
    definition by position, so the parameters are the definition's own, in its order.
    """
    body = gate.definition
    if not all(step.is_standard_gate() and step.qubits for step in body.data):
        body = transpile(
            body, basis_gates=_IN_BOTH_VERSIONS, optimization_level=0, qubits_initially_zero=False
        )
    plain = Gate(gate.name, gate.num_qubits, list(body.parameters))
    plain.definition = body
    return plain
