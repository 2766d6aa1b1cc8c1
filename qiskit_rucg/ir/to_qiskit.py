"""The exporter: from our circuit to a Qiskit circuit."""

from __future__ import annotations

import copy
from collections.abc import Collection

from qiskit.circuit import CircuitInstruction, Parameter, QuantumCircuit, Qubit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit

from ..algebra.angles import (
    SymbolicAngle,
    drop_zero_terms,
    split_for_qiskit,
    sum_angles,
    to_parameter,
)
from ..qiskit_internals import STANDARD_GATES, appender
from .circuit import Circuit
from .gates import GateEntry

IMPORTED_DAG = "imported DAG"
"""The view that holds the DAG from which a circuit was imported."""


def to_qiskit(circuit: Circuit) -> QuantumCircuit:
    """Export a circuit. The result is shared, and may be the one that was imported."""
    return circuit.view(build_qiskit_circuit)


def to_dag(circuit: Circuit) -> DAGCircuit:
    """Return a DAG that passes may change. That of an imported one is just what Qiskit had."""
    if (dag := circuit.views.get(IMPORTED_DAG)) is not None:
        return copy.copy(dag)
    return circuit_to_dag(to_qiskit(circuit), copy_operations=False)


def build_qiskit_circuit(circuit: Circuit) -> QuantumCircuit:
    """Return a new Qiskit circuit with the operations, the global phase and every parameter."""
    result = copy_without_gates(circuit.shell)
    append, standard, qubits = appender(result), CircuitInstruction.from_standard, result.qubits
    placed: dict[tuple[int, ...], tuple[Qubit, ...]] = {}
    constants: dict[GateEntry, CircuitInstruction] = {}
    as_p, phases = _prefers_p(circuit.fixed.native), [circuit.phase]
    for entry in circuit.entries:
        name, wires, params = entry
        if (own := placed.get(wires)) is None:
            own = placed[wires] = tuple([qubits[wire] for wire in wires])
        if not params:
            if (instruction := constants.get(entry)) is None:
                instruction = constants[entry] = standard(STANDARD_GATES[name], own, ())
            append(instruction)
        elif not name:
            append(params[0].instruction.replace(qubits=own))
        elif type(params[0]) is not SymbolicAngle:
            append(standard(STANDARD_GATES[name], own, params))
        else:
            if as_p and name == "rz":
                name = "p"
                phases.append(params[0] * -0.5)
            for part in split_for_qiskit(params[0]):
                append(standard(STANDARD_GATES[name], own, (part,)))
    if result.num_parameters < len(circuit.parameters):
        result = _restore_parameters(result, circuit.parameters)
    result.global_phase = to_parameter(drop_zero_terms(sum_angles(phases)))
    return result


def copy_without_gates(circuit: QuantumCircuit, **options: str) -> QuantumCircuit:
    """Return ``copy_empty_like``, but with no phase, and no deep copy of the user's metadata."""
    bare = copy.copy(circuit)
    bare.metadata = {}
    result = bare.copy_empty_like(**options)
    result.metadata, result.global_phase = dict(circuit.metadata), 0
    return result


def _prefers_p(native: frozenset[str]) -> bool:
    """Say whether a phase gate, but not Rz, translates into a basis without a global phase.

    Qiskit takes minutes to add up the phases of unbound Rz gates when their sums are long.
    """
    return "rz" not in native and not native.isdisjoint(("p", "u", "u1", "u3"))


def _restore_parameters(
    circuit: QuantumCircuit, parameters: Collection[Parameter]
) -> QuantumCircuit:
    """Put back each parameter that no gate holds any more, as a rotation and its inverse.

    The global phase is no place for one: IBM's primitives drop it, and then miss the parameter.
    """
    result = copy_without_gates(circuit)
    append, rz, first = appender(result), STANDARD_GATES["rz"], result.qubits[:1]
    for symbol in sorted(set(parameters) - set(circuit.parameters), key=str, reverse=True):
        for angle in (symbol, -symbol):
            append(CircuitInstruction.from_standard(rz, first, [angle]))
    for instruction in circuit.data:
        append(instruction)
    return result
