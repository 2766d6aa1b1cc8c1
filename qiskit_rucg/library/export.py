"""What Qiskit's OpenQASM exporters are given in place of one of the package's gates."""

from __future__ import annotations

from qiskit import transpile
from qiskit.circuit import Gate, ParameterVector

_IN_BOTH_VERSIONS = ["cx", "h", "p", "rx", "ry", "rz", "u", "x"]


def exportable(gate: Gate) -> Gate:
    """Return an equal gate, with the same parameters, that is defined by standard gates alone.

    The exporters refuse annotated operations. They also pair a gate's parameters with the sorted
    symbols of its definition, so with unbound ones the definition gets one symbol for each.
    """
    formal = gate
    symbols = ParameterVector("p", len(gate.params) if gate.is_parameterized() else 0)
    if len(symbols):
        formal = gate.copy()
        formal.params, formal.definition = list(symbols), None
    body = formal.definition
    if not all(step.is_standard_gate() and step.qubits for step in body.data):
        body = transpile(
            body, basis_gates=_IN_BOTH_VERSIONS, optimization_level=0, qubits_initially_zero=False
        )
    for unused in set(symbols).difference(body.parameters):
        body.rz(unused, 0)
        body.rz(-unused, 0)
    plain = Gate(gate.name, gate.num_qubits, gate.params)
    plain.definition = body
    return plain
