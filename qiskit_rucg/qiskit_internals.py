"""The only private names of Qiskit that the package uses, each with its reason."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.circuit.library import StatePreparation, UCGate, get_standard_gate_name_mapping
from qiskit.dagcircuit import DAGOpNode

STANDARD_GATES: dict[str, Any] = {
    name: gate._standard_gate
    for name, gate in get_standard_gate_name_mapping().items()
    if getattr(gate, "_standard_gate", None) is not None
}
"""Tags for ``CircuitInstruction.from_standard``, which skips building a Python gate object."""


def appender(circuit: QuantumCircuit) -> Callable[[CircuitInstruction], Any]:
    """Return an append without broadcasting or checks: a fifth of the cost of ``append``."""
    return circuit._data.append


def instruction_of(node: DAGOpNode) -> CircuitInstruction:
    """Return a node's instruction without building its Python gate object."""
    return node._to_circuit_instruction()


def node_index(node: DAGOpNode) -> int:
    """Return the order of insertion, which is the order in which the user wrote the gates."""
    return node._node_id


def is_panic(error: BaseException) -> bool:
    """Say whether Qiskit's Rust code gave up; the class of that error cannot be imported."""
    return type(error).__name__ == "PanicException"


def prepares_amplitudes(gate: StatePreparation) -> bool:
    """Say whether ``params`` are the amplitudes; nothing public tells a label or an inverse."""
    return not (gate._from_label or gate._from_int or gate._inverse)


def kept_controls(gate: UCGate) -> list[int]:
    """Return the gate's wires that index ``params``, which omits repeated blocks."""
    simplified, kept = gate.simp_contr
    if not simplified:
        return list(range(1, gate.num_qubits))
    return [gate.num_qubits - int(position) for position in reversed(list(kept))]
