"""The importer: from a Qiskit circuit, a DAG or a gate's definition to our operations."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from qiskit.circuit import Clbit, QuantumCircuit, Qubit
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ..algebra.angles import Angle, SymbolicAngle, is_symbolic, to_angle
from ..qiskit_internals import Instruction, instruction_of, is_in_gate_table, node_index
from .circuit import Circuit, Opaque
from .fixed import FixedGates, has_users_label
from .gates import LOOP_EXITS, GateEntry
from .to_qiskit import IMPORTED_DAG, build_qiskit_circuit

NOTHING_FIXED = FixedGates()


def from_qiskit(circuit: QuantumCircuit, fixed: FixedGates = NOTHING_FIXED) -> Circuit:
    """Import a circuit, and the bodies of its control flow. It is neither copied nor changed."""
    entries = _import_entries(circuit.data, circuit.qubits, range(circuit.num_qubits), fixed)
    return _with_entries(circuit, entries, fixed)


def from_dag(dag: DAGCircuit, fixed: FixedGates) -> Circuit:
    """Import a DAG in the order in which the user wrote it, in which the finders do best.

    If an earlier pass has made that order invalid, any topological one is taken.
    """
    nodes, wires = list(dag.topological_op_nodes()), range(dag.num_qubits())
    entries = _import_entries(map(instruction_of, nodes), dag.qubits, wires, fixed)
    indices = list(map(node_index, nodes))
    if _is_as_added(dag, zip(indices, nodes, entries, strict=True)):
        entries = [entries[place] for place in sorted(range(len(nodes)), key=indices.__getitem__)]
    imported = _with_entries(dag_to_circuit(dag, copy_operations=False), entries, fixed)
    imported.views[IMPORTED_DAG] = dag
    return imported


def _with_entries(circuit: QuantumCircuit, entries: list[GateEntry], fixed: FixedGates) -> Circuit:
    phase = circuit.global_phase
    if is_symbolic(phase):  # it stays whole: it may be too long to take apart
        phase = SymbolicAngle({phase: 1.0})
    imported = Circuit(circuit, entries, to_angle(phase), fixed, frozenset(circuit.parameters))
    imported.views[(build_qiskit_circuit,)] = circuit
    return imported


def from_definition(
    definition: QuantumCircuit,
    wires: Sequence[int],
    fixed: FixedGates = NOTHING_FIXED,
    clbits: Sequence[Clbit] = (),
) -> tuple[list[GateEntry], Angle]:
    """Return the operations and the global phase of a gate's definition, on the gate's own bits."""
    entries = _import_entries(definition.data, definition.qubits, wires, fixed)
    outer = dict(zip(definition.clbits, clbits, strict=False))
    for place, (name, own, params) in enumerate(entries if outer else ()):
        if not name and (inner := params[0].instruction).clbits:
            moved = inner.replace(clbits=[outer[bit] for bit in inner.clbits])
            entries[place] = name, own, (replace(params[0], instruction=moved),)
    return entries, to_angle(definition.global_phase)


def _import_entries(
    instructions: Iterable[Instruction],
    bits: Sequence[Qubit],
    wires: Sequence[int],
    fixed: FixedGates,
) -> list[GateEntry]:
    numbers = dict(zip(bits, wires, strict=False))
    placed: dict[tuple[Qubit, ...], tuple[int, ...]] = {}
    entries: list[GateEntry] = []
    held = fixed.standard_names
    for instruction in instructions:
        name, qubits = instruction.name, instruction.qubits
        if (own := placed.get(qubits)) is None:
            own = placed[qubits] = tuple([numbers[qubit] for qubit in qubits])
        if not is_in_gate_table(instruction):
            entries.append(("", own, (_import_opaque(instruction, fixed),)))
            continue
        params = instruction.params
        angles = real_angles(params) if params else ()
        if (
            angles is None
            or name in held
            or (instruction.label is not None and has_users_label(instruction))
        ):
            entries.append(("", own, (Opaque(instruction, is_fixed=True),)))
        else:
            entries.append((name, own, angles))
    return entries


def real_angles(params: Sequence[Any]) -> tuple[Any, ...] | None:
    """Return each angle as a float or an unbound expression; ``None`` if one is neither."""
    angles = []
    for value in params:
        if type(value) not in (float, SymbolicAngle) and not is_symbolic(value):
            try:
                value = float(value)
            except TypeError:  # it is bound to a complex number
                return None
        if type(value) is float and not math.isfinite(value):
            return None
        angles.append(value)
    return tuple(angles)


def _import_opaque(instruction: Instruction, fixed: FixedGates) -> Opaque:
    has_bodies = instruction.is_control_flow() and instruction.name not in LOOP_EXITS
    bodies = [from_qiskit(b, fixed) for b in instruction.operation.blocks] if has_bodies else []
    is_classical = has_bodies or bool(instruction.clbits)
    is_classical |= instruction.name == "store" or instruction.name in LOOP_EXITS
    return Opaque(instruction, fixed.holds(instruction), is_classical, bodies)


def _is_as_added(dag: DAGCircuit, steps: Iterable[tuple[int, DAGOpNode, GateEntry]]) -> bool:
    """Say whether every node, in a topological order, was added after all that it depends on."""
    last = [-1] * dag.num_qubits()
    for index, node, (name, wires, params) in steps:
        for wire in wires:
            if last[wire] > index:
                return False
            last[wire] = index
        # Conditions and variables use wires that the instruction omits, so the graph is asked.
        is_classical = not name and params[0].is_classical
        if is_classical and max(map(node_index, dag.op_predecessors(node)), default=-1) > index:
            return False
    return True
